package io.sinterdb.clustertests.chaos;

import static io.sinterdb.clustertests.chaos.Call.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
    private static final Optional<String> ABSENT = Optional.empty();

    @Test
    void overlappingCallsTakeEffectInEitherOrder() {
        accepts(put("a", 0, 10), put("b", 1, 9), read("b", 2, 3), read("a", 11, 12));
        accepts(put("a", 0, 10), read(null, 1, 2), read("a", 3, 4));
    }

    @Test
    void rejectsALostWriteAStaleReadAndAValueThatReturns() {
        rejects(put("a", 0, 1), read(null, 2, 3));
        rejects(put("a", 0, 1), put("b", 2, 3), read("a", 4, 5));
        rejects(put("a", 0, 1), put("b", 2, 10), read("b", 3, 4), read("a", 5, 6));
        rejects(put("a", 0, 1), put(null, 2, 3), read("a", 4, 5));
        rejects(read("a", 0, 1), put("a", 2, 3));
    }

    @Test
    void aWriteInDoubtTakesEffectLateOrNeverButOnlyOnce() {
        accepts(put("a", 0, NEVER), read(null, 5, 6));
        accepts(put("a", 0, NEVER), put("b", 1, 2), read("b", 3, 4), read("a", 5, 6));
        rejects(put("a", 0, NEVER), read("a", 1, 2), put("b", 3, 4), read("a", 5, 6));
    }

    @Test
    void rejectsTwoWinnersOfOneConditionAndAFalseRefusal() {
        Call first = new Call(new Effect.Swap(ABSENT, Optional.of("a")), 0, 5);
        Call refused = new Call(new Effect.Mismatch(ABSENT), 0, 5);
        accepts(first, refused);
        rejects(first, new Call(new Effect.Swap(ABSENT, Optional.of("b")), 0, 5));
        rejects(refused);
    }

    @Test
    void rejectsAnIncrementThatIsLostOrAppliedTwice() {
        Call inDoubt = new Call(new Effect.Increment(1, Optional.empty()), 0, NEVER);
        accepts(inDoubt, increment(1, 1, 2), increment(3, 3, 4));
        rejects(inDoubt, increment(1, 1, 2), increment(4, 3, 4));
        rejects(increment(1, 0, 5), increment(1, 0, 5));
    }

    @Test
    void aValueExpiresNeitherEarlyNorLate() {
        Call expiry = new Call(new Effect.Expiry("a"), 10, 12);
        accepts(put("a", 0, 2), expiry, read("a", 8, 9), read(null, 13, 14));
        rejects(put("a", 0, 2), expiry, read(null, 8, 9));
        rejects(put("a", 0, 2), expiry, read("a", 13, 14));
    }

    @Test
    void agreesWithTryingEveryOrder() {
        Random random = new Random(Seeds.next());
        int accepted = 0;
        for (int run = 0; run < 3_000; run++) {
            List<Call> calls = new ArrayList<>();
            for (int i = 0; i < 6; i++) {
                int start = random.nextInt(12);
                calls.add(
                        new Call(anyEffect(random), start, random.nextInt(5) == 0 ? NEVER : start + random.nextInt(6)));
            }
            boolean expected = someOrderExplains(calls, ABSENT);
            assertThat(Linearizability.violation(calls).isEmpty())
                    .as("%s", calls)
                    .isEqualTo(expected);
            accepted += expected ? 1 : 0;
        }
        assertThat(accepted).isBetween(300, 2_700);
    }

    @Test
    void copesWithALongHistoryFullOfDoubt() {
        List<Call> calls = new ArrayList<>();
        for (int i = 0; i < 300; i++) {
            calls.add(put("v" + i, 10L * i, i % 10 == 0 ? NEVER : 10L * i + 2));
            calls.add(read("v" + (i % 20 == 10 ? i - 1 : i), 10L * i + 3, 10L * i + 4));
        }
        assertThat(Linearizability.violation(calls)).isEmpty();
    }

    private static boolean someOrderExplains(List<Call> left, Optional<String> value) {
        return left.stream().allMatch(Call::isInDoubt)
                || left.stream().anyMatch(next -> {
                    List<Call> rest = new ArrayList<>(left);
                    rest.remove(next);
                    return rest.stream().allMatch(other -> other.end() >= next.start())
                            && next.effect().fits(value)
                            && someOrderExplains(rest, next.effect().apply(value));
                });
    }

    private static Effect anyEffect(Random random) {
        List<Optional<String>> values = List.of(ABSENT, Optional.of("1"), Optional.of("2"));
        Optional<String> value = values.get(random.nextInt(3));
        return switch (random.nextInt(8)) {
            case 0, 1 -> new Effect.Read(value);
            case 2 -> new Effect.Swap(value, values.get(random.nextInt(3)));
            case 3 -> new Effect.Mismatch(value);
            case 4 -> new Effect.Increment(1, value.map(Long::parseLong));
            case 5 -> new Effect.Expiry("1");
            default -> new Effect.Write(value);
        };
    }

    private static Call put(String value, long start, long end) {
        return new Call(new Effect.Write(Optional.ofNullable(value)), start, end);
    }

    private static Call read(String value, long start, long end) {
        return new Call(new Effect.Read(Optional.ofNullable(value)), start, end);
    }

    private static Call increment(long count, long start, long end) {
        return new Call(new Effect.Increment(1, Optional.of(count)), start, end);
    }

    private static void accepts(Call... calls) {
        assertThat(Linearizability.violation(List.of(calls))).isEmpty();
    }

    private static void rejects(Call... calls) {
        assertThat(Linearizability.violation(List.of(calls))).isPresent();
    }
}
