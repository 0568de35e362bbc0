package io.sinterdb.common.testing;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;

/** What a test needs from its machine. Without it the test is skipped, and says so; with CI=true it fails. */
public final class Prerequisites {
    // Maven captures System.err in a file, where nobody would see the notice.
    private static final PrintStream CONSOLE =
            new PrintStream(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8);

    private Prerequisites() {}

    /** Ends the test unless {@code present}. {@code what} completes the words "it needs". */
    public static void require(boolean present, String what) {
        if (present) {
            return;
        }
        if (Boolean.parseBoolean(System.getenv("CI"))) {
            throw new AssertionError("CI skips nothing, and this test needs " + what);
        }
        String test = StackWalker.getInstance()
                .walk(frames -> frames.map(StackWalker.StackFrame::getClassName)
                        .filter(name -> name.endsWith("Test"))
                        .findFirst())
                .orElse("a test");
        CONSOLE.println("SKIPPED " + test + ": it needs " + what);
        abort("needs " + what);
    }

    /** Returns the first of the programs that is on the PATH. */
    public static Path program(String... names) {
        Optional<Path> found = Arrays.stream(names)
                .flatMap(name -> Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                        .map(directory -> Path.of(directory, name)))
                .filter(Files::isExecutable)
                .findFirst();
        require(found.isPresent(), String.join(" or ", names) + " on the PATH");
        return found.orElseThrow();
    }
}
