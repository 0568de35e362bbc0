package io.sinterdb.regionserver.write;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.internal.LogRecord;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.regionserver.region.Region;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a client's write into a log record: conditions are decided, increments become puts, expiries are fixed. */
final class Evaluation {
    private static final WriteResult CONDITION_FAILED =
            WriteResult.newBuilder().setConditionFailed(true).build();

    /** The values that the write meets. */
    interface Values {
        /** Returns null if the key is absent. */
        @Nullable
        ByteString get(ByteString key) throws IOException;
    }

    private Evaluation() {}

    /** The keys whose values {@link #evaluate} may ask for. */
    static List<ByteString> keysRead(Write write) {
        return Stream.concat(
                        write.getConditionsList().stream().map(Condition::getKey),
                        write.getMutationsList().stream()
                                .filter(Mutation::hasIncrement)
                                .map(Mutation::getKey))
                .toList();
    }

    /** Has no effect, so it can start over if {@code values} throws. */
    static LogRecord evaluate(Write write, Region region, long sequence, long nowMillis, Values values)
            throws IOException {
        LogRecord.Builder record = LogRecord.newBuilder()
                .setRegion(region.id())
                .setEpoch(region.epoch())
                .setSequence(sequence)
                .setTime(nowMillis)
                .setClientHigh(write.getClientHigh())
                .setClientLow(write.getClientLow())
                .setNumber(write.getNumber())
                .setSettledBelow(write.getSettledBelow());
        for (Condition condition : write.getConditionsList()) {
            if (!Objects.equals(values.get(condition.getKey()), condition.hasValue() ? condition.getValue() : null)) {
                return record.setResult(CONDITION_FAILED).build();
            }
        }
        for (Mutation mutation : write.getMutationsList()) {
            LogRecord.Change.Builder change = LogRecord.Change.newBuilder().setKey(mutation.getKey());
            if (mutation.hasPut()) {
                change.setValue(mutation.getPut().getValue());
            } else if (mutation.hasIncrement()) {
                long count = add(mutation, valueAfter(record, mutation.getKey(), values));
                change.setValue(ByteString.copyFromUtf8(Long.toString(count)));
                record.getResultBuilder().addCounts(count);
            } else if (mutation.hasDeleteRange()) {
                KeyRange asked = new KeyRange(
                        mutation.getKey().toByteArray(),
                        mutation.getDeleteRange().getEnd().toByteArray());
                if (asked.isEmpty()) {
                    continue;
                }
                change.setRangeEnd(
                        ByteString.copyFrom(asked.intersect(region.range()).end()));
                if (!region.range().encloses(asked)) {
                    record.getResultBuilder().setResumeKey(change.getRangeEnd());
                }
            }
            long ttl = mutation.getPut().getTtlMillis() > 0
                    ? mutation.getPut().getTtlMillis()
                    : region.config().ttlMillis();
            record.addChanges(change.setExpiry(change.hasValue() && ttl > 0 ? nowMillis + ttl : 0));
        }
        return record.build();
    }

    /** A batch sees its own earlier changes. */
    private static @Nullable ByteString valueAfter(LogRecord.Builder record, ByteString key, Values values)
            throws IOException {
        for (int i = record.getChangesCount() - 1; i >= 0; i--) {
            LogRecord.Change earlier = record.getChanges(i);
            if (earlier.getKey().equals(key)) {
                return earlier.hasValue() ? earlier.getValue() : null;
            }
        }
        return values.get(key);
    }

    private static long add(Mutation increment, @Nullable ByteString value) {
        String refusal = "cannot increment '" + Keys.show(increment.getKey()) + "': ";
        try {
            long count = value == null ? 0 : Long.parseLong(value.toString(StandardCharsets.US_ASCII));
            return Math.addExact(count, increment.getIncrement().getBy());
        } catch (NumberFormatException e) {
            throw new ServiceException(Code.INVALID, refusal + "its value is not a whole number in decimal");
        } catch (ArithmeticException e) {
            throw new ServiceException(Code.INVALID, refusal + "the count would overflow 64 bits");
        }
    }
}
