package io.sinterdb.common.testing;

import java.util.concurrent.ThreadLocalRandom;

/** Seeds for random tests. */
public final class Seeds {
    private Seeds() {}

    /** Returns a fresh seed, or the one given as {@code -Dseed=}, and prints how to repeat the run. */
    public static long next() {
        long seed = Long.getLong("seed", ThreadLocalRandom.current().nextLong(Long.MAX_VALUE));
        StackWalker.StackFrame caller = StackWalker.getInstance()
                .walk(frames -> frames.skip(1).findFirst())
                .orElseThrow();
        System.out.println(caller.getFileName() + ", " + caller.getMethodName() + ": -Dseed=" + seed);
        return seed;
    }
}
