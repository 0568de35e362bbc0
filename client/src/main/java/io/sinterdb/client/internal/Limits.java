package io.sinterdb.client.internal;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.v1.Condition;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.Range;
import java.util.List;

/** The sizes that servers accept. Checking them here spares sending what would be refused. */
public final class Limits {
    private static final int MAX_KEY_BYTES = 16 << 10;
    private static final int MAX_VALUE_BYTES = 16 << 20;
    private static final int MAX_WRITE_BYTES = 32 << 20;
    private static final int MAX_ENTRIES = 10_000;

    private Limits() {}

    /** Returns the bytes of a mutation's key and value, if both are within their limits. */
    public static int check(Mutation mutation) {
        if (!mutation.hasPut() && !mutation.hasDelete() && !mutation.hasIncrement()) {
            throw invalid("a mutation must be a put, a delete or an increment; delete a range by its own call");
        }
        return checkKey(mutation.getKey()) + checkValue(mutation.getPut().getValue());
    }

    public static void checkKeys(List<ByteString> keys) {
        checkCount(keys.size(), "keys");
        keys.forEach(Limits::checkKey);
    }

    static int checkKey(ByteString key) {
        if (key.isEmpty()) {
            throw invalid("the key is empty; a key has 1 to " + MAX_KEY_BYTES + " bytes");
        }
        if (key.size() > MAX_KEY_BYTES) {
            throw invalid("the key has " + key.size() + " bytes, over the limit of 16 KiB; use a shorter key");
        }
        return key.size();
    }

    /** A bound may be one byte longer than a key, so that it can lie just past the longest. */
    static void check(Range range) {
        if (Math.max(range.getStart().size(), range.getEnd().size()) > MAX_KEY_BYTES + 1) {
            throw invalid("a bound of the range is longer than any key; keys have at most 16 KiB");
        }
    }

    static int checkWrite(List<Condition> conditions, List<Mutation> mutations) {
        if (mutations.isEmpty()) {
            throw invalid("the write has no mutation; give it at least one");
        }
        checkCount(mutations.size(), "mutations");
        checkCount(conditions.size(), "conditions");
        long bytes = 0;
        for (Condition condition : conditions) {
            bytes += checkKey(condition.getKey()) + checkValue(condition.getValue());
        }
        for (Mutation mutation : mutations) {
            bytes += check(mutation);
        }
        return checkTotal(bytes);
    }

    static int checkTotal(long bytes) {
        if (bytes > MAX_WRITE_BYTES) {
            throw invalid("the write has " + bytes + " bytes, over the limit of 32 MiB; send it in parts");
        }
        return (int) bytes;
    }

    static void checkCount(int count, String what) {
        if (count > MAX_ENTRIES) {
            throw invalid("the call has " + count + " " + what + ", over the limit of 10,000; send it in parts");
        }
    }

    private static int checkValue(ByteString value) {
        if (value.size() > MAX_VALUE_BYTES) {
            throw invalid("the value has " + value.size() + " bytes, over the limit of 16 MiB; store it in parts");
        }
        return value.size();
    }

    static CallFailure invalid(String message) {
        return new CallFailure(Code.INVALID, message);
    }
}
