package io.sinterdb.clustertests.simulation;

import io.sinterdb.common.membership.Membership;
import io.sinterdb.proto.internal.Member;
import io.sinterdb.proto.internal.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Stands for ZooKeeper, with no more than {@link Membership} promises. A server that is cut off keeps its last view,
 * so a coordinator goes on believing that it leads.
 */
final class Ensemble {
    static final Duration LEASE = Duration.ofSeconds(3);
    static final Duration SESSION_TIMEOUT = Duration.ofSeconds(4);

    private static final Duration HEARTBEAT = LEASE.dividedBy(4);

    final Host host;

    private final Scheduler scheduler;
    private final Wires wires;

    /** From the oldest to the newest. */
    private final Map<String, Session> sessions = new LinkedHashMap<>();

    private View view = new View(0, List.of(), Optional.empty());
    private long sessionsStarted;

    private record Session(Member member, Client client, long lastHeard) {}

    private record View(long version, List<Member> members, Optional<Member> leader) {}

    Ensemble(Scheduler scheduler, Wires wires) {
        this.scheduler = scheduler;
        this.wires = wires;
        this.host = new Host(scheduler, "zookeeper");
        host.repeat(HEARTBEAT, Runnable::run, () -> {
            long silentSince = scheduler.now() - SESSION_TIMEOUT.toNanos();
            if (sessions.values().removeIf(session -> session.lastHeard < silentSince)) {
                publish();
            }
        });
    }

    Membership connect(Host server, Member member) {
        return new Client(server, member);
    }

    Optional<Member> leader() {
        return view.leader;
    }

    /** Ends a server's session at once, while its lease still runs. */
    void expire(Host server) {
        sessions.values().removeIf(session -> session.client.server.equals(server));
        publish();
    }

    /** Forgets every session, and tells nobody. */
    void wipe() {
        sessions.clear();
        publish();
    }

    private void publish() {
        List<Member> byAge = sessions.values().stream().map(Session::member).toList();
        View next = new View(
                view.version + 1,
                byAge.stream().sorted(Comparator.comparing(Member::getId)).toList(),
                byAge.stream()
                        .filter(member -> member.getRole() == Role.ROLE_COORDINATOR)
                        .findFirst());
        view = next;
        scheduler.trace.note(
                host.name,
                () -> "members: " + byAge.stream().map(Member::getSession).toList());
        sessions.values().forEach(session -> wires.send(host, session.client.server, () -> session.client.see(next)));
    }

    private final class Client implements Membership {
        private final Host server;
        private final Member identity;
        private final List<Runnable> listeners = new ArrayList<>();
        private View seen = new View(0, List.of(), Optional.empty());
        private Optional<Member> self = Optional.empty();
        private long leaseEnd;

        Client(Host server, Member identity) {
            this.server = server;
            this.identity = identity;
        }

        @Override
        public void join() {
            long sent = scheduler.now();
            Member member = identity.toBuilder()
                    .setSession(identity.getId() + "." + ++sessionsStarted)
                    .build();
            CompletableFuture<Void> created = new CompletableFuture<>();
            ask(() -> {
                        if (created.complete(null)) {
                            sessions.values().removeIf(session -> session.client.equals(this));
                            sessions.put(member.getSession(), new Session(member, this, scheduler.now()));
                            publish();
                        }
                        return view;
                    })
                    .whenComplete((answer, failure) -> {
                        if (failure != null) {
                            join();
                        } else {
                            self = Optional.of(member);
                            leaseEnd = sent + LEASE.toNanos();
                            listeners.forEach(Runnable::run);
                            see(answer);
                            server.sleep(HEARTBEAT).thenRun(() -> renew(member));
                        }
                    });
        }

        @Override
        public Optional<Member> self() {
            return self;
        }

        @Override
        public boolean holdsLease(String session) {
            return self.isPresent() && self.get().getSession().equals(session) && scheduler.now() < leaseEnd;
        }

        @Override
        public List<Member> members() {
            return seen.members;
        }

        @Override
        public CompletableFuture<List<Member>> confirmMembers() {
            return ask(() -> view.members);
        }

        @Override
        public Optional<Member> leader() {
            return seen.leader;
        }

        @Override
        public void onChange(Runnable listener) {
            listeners.add(listener);
        }

        private void renew(Member member) {
            long sent = scheduler.now();
            ask(() -> {
                        sessions.computeIfPresent(
                                member.getSession(), (id, old) -> new Session(member, this, scheduler.now()));
                        return view;
                    })
                    .whenComplete((answer, failure) -> {
                        if (failure != null) {
                            renew(member);
                        } else if (answer.members.contains(member)) {
                            leaseEnd = sent + LEASE.toNanos();
                            see(answer);
                            server.sleep(HEARTBEAT).thenRun(() -> renew(member));
                        } else {
                            self = Optional.empty();
                            listeners.forEach(Runnable::run);
                            join();
                        }
                    });
        }

        private void see(View next) {
            if (next.version > seen.version) {
                seen = next;
                listeners.forEach(Runnable::run);
            }
        }

        private <T> CompletableFuture<T> ask(Supplier<T> question) {
            return wires.call(server, host, HEARTBEAT, () -> CompletableFuture.completedFuture(question.get()));
        }
    }
}
