package io.sinterdb.clustertests.chaos;

import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.common.server.Blueprint;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/**
 * Strikes in rounds of overlapping faults, so that one lands amid the recovery from another. Faults are dealt from a
 * shuffled deck of every kind for every role, in which region servers count thrice.
 */
final class Nemesis {
    private static final int MOST_OVERLAPPING = 4;
    private static final int MOST_DELAY_MILLIS = 3_500;
    /** From well within a lease to well beyond a failover. */
    private static final int MOST_DURATION_MILLIS = 6_000;

    private enum Kind {
        KILL,
        PAUSE,
        CUT
    }

    private record Card(Kind kind, Role role) {}

    private final List<Target> targets;
    private final History history;
    private final Random random;
    private final List<Card> deck = new ArrayList<>();

    Nemesis(List<Target> targets, History history, Random random) {
        this.targets = targets;
        this.history = history;
        this.random = random;
    }

    /** Runs up to {@code most} faults, each on another process, and returns their number once all have healed. */
    int round(int most) {
        List<Target> spared = new ArrayList<>(targets);
        Collections.shuffle(spared, random);
        List<CompletableFuture<Void>> faults = new ArrayList<>();
        while (faults.size() < Math.min(most, MOST_OVERLAPPING)) {
            Card card = top();
            Optional<Target> target =
                    spared.stream().filter(one -> one.role() == card.role()).findFirst();
            if (target.isEmpty()) {
                break;
            }
            deck.remove(0);
            spared.remove(target.get());
            Random own = new Random(random.nextLong());
            faults.add(CompletableFuture.runAsync(
                    () -> strike(card.kind(), target.get(), own), task -> new Thread(task, "nemesis").start()));
        }
        CompletableFuture.allOf(faults.toArray(CompletableFuture<?>[]::new)).join();
        for (Target target : targets) {
            if (!target.process().isAlive()) {
                throw new AssertionError(
                        "a process ended by itself; see " + target.process().log());
            }
        }
        return faults.size();
    }

    private Card top() {
        if (deck.isEmpty()) {
            for (Kind kind : Kind.values()) {
                List.of(Role.ROLE_UNSPECIFIED, Role.ROLE_COORDINATOR, Role.ROLE_COMPACTION_SERVER)
                        .forEach(role -> deck.add(new Card(kind, role)));
                deck.addAll(Collections.nCopies(3, new Card(kind, Role.ROLE_REGION_SERVER)));
            }
            Collections.shuffle(deck, random);
        }
        return deck.get(0);
    }

    private void strike(Kind kind, Target target, Random own) {
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(own.nextInt(MOST_DELAY_MILLIS)));
        Duration duration = Duration.ofMillis(own.nextInt(MOST_DURATION_MILLIS));
        String role = target.role() == Role.ROLE_UNSPECIFIED ? "zookeeper" : Blueprint.nameOf(target.role());
        history.count("fault: " + kind + " " + role);
        switch (kind) {
            case KILL -> {
                announce("kill", target);
                target.process().kill();
                target.start();
            }
            case PAUSE -> {
                announce("pause for " + duration.toMillis() + " ms", target);
                target.process().pause();
                Uninterruptibles.sleepUninterruptibly(duration);
                target.process().resume();
            }
            case CUT -> cut(target, duration, own);
        }
    }

    /** Cuts a server from ZooKeeper, from its callers or from both; and ZooKeeper from some servers or from all. */
    private void cut(Target target, Duration duration, Random own) {
        List<Link> links = target.links();
        int from = own.nextInt(3) == 0 ? own.nextInt(1, links.size()) : 0;
        int to = own.nextBoolean() ? own.nextInt(from, links.size()) + 1 : links.size();
        boolean oneWay = own.nextInt(3) == 0;
        boolean reset = own.nextBoolean();
        announce(
                "cut links [%d, %d)%s for %d ms%s"
                        .formatted(
                                from, to, oneWay ? " one way" : "", duration.toMillis(), reset ? ", then reset" : ""),
                target);
        links.subList(from, to).forEach(link -> link.cut(oneWay));
        Uninterruptibles.sleepUninterruptibly(duration);
        links.subList(from, to).forEach(link -> link.heal(reset));
    }

    private void announce(String fault, Target target) {
        System.out.printf(
                "%tT %8.3f  %s: %s%n",
                LocalTime.now(ZoneOffset.UTC),
                history.now() / 1e9,
                target.process().server().name(),
                fault);
    }
}
