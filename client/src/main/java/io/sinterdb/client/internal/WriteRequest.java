package io.sinterdb.client.internal;

import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.Mutation;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A write that applies once, however often and wherever it is sent. */
final class WriteRequest extends Request<WriteResult> {
    private final WriteLedger ledger;
    private final List<Condition> conditions;
    private final List<Mutation> mutations;
    private long number;

    /** When the first attempt that may have applied was sent. Those that were refused need no remembering. */
    private long firstSent;

    WriteRequest(Target target, WriteLedger ledger, List<Condition> conditions, List<Mutation> mutations, int bytes) {
        super(target, bytes);
        this.ledger = ledger;
        this.conditions = conditions;
        this.mutations = mutations;
    }

    @Override
    Route routeIn(TableRoutes routes) {
        return routes.at(mutations.get(0).getKey());
    }

    @Override
    void describe(Call.Builder call) {
        if (number == 0) {
            number = ledger.open();
        }
        long now = System.nanoTime();
        if (!unanswered) {
            firstSent = now;
        }
        call.setWrite(ledger.stamp(number)
                .setAgeMillis(TimeUnit.NANOSECONDS.toMillis(now - firstSent))
                .addAllConditions(conditions)
                .addAllMutations(mutations));
    }

    @Override
    WriteResult read(Reply reply, Attempt answered) {
        return reply.getWritten();
    }

    @Override
    boolean isInDoubt() {
        return unanswered;
    }

    @Override
    void settled() {
        ledger.settle(number);
    }
}
