package io.sinterdb.regionserver.write;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.regionserver.region.Region;
import java.time.Duration;

/** What makes a write well formed for a region. Clients check the same, but a server trusts none of them. */
final class WriteRules {
    static final int MAX_WRITE_BYTES = 33 << 20;

    private static final int MAX_PARTS = 10_000;
    private static final long MAX_TTL_MILLIS = Duration.ofDays(365_000).toMillis();

    private WriteRules() {}

    static void check(Write write, Region region) {
        require(write.getMutationsCount() > 0, "a write needs at least one mutation");
        require(
                Math.max(write.getMutationsCount(), write.getConditionsCount()) <= MAX_PARTS,
                "a write may hold 10,000 mutations and as many conditions; send smaller batches");
        require(write.getSerializedSize() <= MAX_WRITE_BYTES, "a write may hold 32 MiB; send smaller batches");
        byte[] first = write.getMutations(0).getKey().toByteArray();
        boolean alone = write.getMutationsCount() == 1 && write.getConditionsCount() == 0;
        if (alone && write.getMutations(0).hasDeleteRange()) {
            int longest = Math.max(
                    first.length,
                    write.getMutations(0).getDeleteRange().getEnd().size());
            require(longest <= Keys.MAX_KEY_BYTES + 1, "a range's bounds may be 16 KiB long at most");
        } else {
            write.getMutationsList().forEach(WriteRules::check);
        }
        if (!alone) {
            KeyRange group = region.config().grouping().groupOf(first);
            write.getMutationsList().forEach(mutation -> checkInGroup(mutation.getKey(), group, region));
            write.getConditionsList().forEach(condition -> checkInGroup(condition.getKey(), group, region));
        }
        if (!region.range().contains(first)) {
            throw Region.notServing(region.id());
        }
    }

    private static void check(Mutation mutation) {
        require(!mutation.hasDeleteRange(), "a range delete cannot be part of an atomic batch or carry conditions");
        require(mutation.getKindCase() != Mutation.KindCase.KIND_NOT_SET, "a mutation must say what it does");
        require(
                !mutation.getKey().isEmpty() && mutation.getKey().size() <= Keys.MAX_KEY_BYTES,
                "a key must be from 1 B to 16 KiB long");
        require(mutation.getPut().getValue().size() <= Keys.MAX_VALUE_BYTES, "a value may be 16 MiB long at most");
        long ttl = mutation.getPut().getTtlMillis();
        require(ttl >= 0 && ttl <= MAX_TTL_MILLIS, "a time to live may be 1,000 years at most");
    }

    private static void checkInGroup(ByteString key, KeyRange group, Region region) {
        if (!group.contains(key.toByteArray())) {
            String remedy = region.config().grouping().isDeclared()
                    ? "send each group's keys in a batch of their own"
                    : "create the table with group.prefix-length or group.delimiter";
            throw new ServiceException(
                    Code.INVALID,
                    "an atomic batch must stay within one group, but '" + Keys.show(key) + "' is outside that of '"
                            + Keys.show(group.start()) + "'; " + remedy);
        }
    }

    private static void require(boolean holds, String rule) {
        if (!holds) {
            throw new ServiceException(Code.INVALID, rule);
        }
    }
}
