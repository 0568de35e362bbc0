package io.sinterdb.common.membership;

import io.sinterdb.proto.internal.Member;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One server's view of who is alive and who leads. The view may lag, and two coordinators may both believe that
 * they lead: only the catalog decides who can write. No method blocks.
 */
public interface Membership {
    /**
     * Announces this server, and does so again under a new session whenever one ends. A coordinator also stands
     * for election.
     */
    void join();

    /** This server under its present session, if it has one. */
    Optional<Member> self();

    /**
     * Whether {@code session} holds its lease: less than {@code lease.duration} has passed, on this server's
     * monotonic clock, since it sent its last successful write to its own node. Cheap enough for every read.
     */
    boolean holdsLease(String session);

    /** The live servers as last seen, in the order of their ids. */
    List<Member> members();

    /**
     * Reads the live servers afresh, after every change made before the call. A session that had joined and is
     * missing from the answer can never renew its lease again.
     */
    CompletableFuture<List<Member>> confirmMembers();

    Optional<Member> leader();

    /** Calls {@code listener}, on any thread, after each change of the session, the members or the leader. */
    void onChange(Runnable listener);
}
