package io.sinterdb.client;

import static io.sinterdb.client.ScriptedServer.range;
import static io.sinterdb.client.ScriptedServer.refusal;
import static io.sinterdb.client.ScriptedServer.value;
import static io.sinterdb.client.ScriptedServer.written;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.Failure.Code;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RetryTest extends ScriptedCluster {
    @Test
    void aRetryIsTheSameWriteAndTellsItsAge() {
        reply(refusal(Code.UNAVAILABLE), refusal(Code.OVERLOADED), written(), written());
        table.put("a", "1");
        table.put("a", "2");

        List<Write> writes = server.calls().stream().map(Call::getWrite).toList();
        assertThat(writes).extracting(Write::getNumber).containsExactly(1L, 1L, 1L, 2L);
        assertThat(writes).extracting(Write::getSettledBelow).containsExactly(1L, 1L, 1L, 2L);
        assertThat(writes)
                .extracting(Write::getClientLow)
                .containsOnly(writes.get(0).getClientLow())
                .doesNotContain(0L);
        assertThat(writes.get(0).getAgeMillis()).isZero();
        assertThat(writes.get(2).getAgeMillis()).isPositive();
    }

    @Test
    void anUnansweredWriteIsNotSettled() {
        reply(null, written());
        table.async().put("a", "held");
        eventually(() -> !server.frames.isEmpty());
        table.put("b", "passes");

        assertThat(server.calls().get(1).getWrite().getSettledBelow()).isEqualTo(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"INVALID", "STORAGE_FULL", "FORBIDDEN", "CORRUPT", "CONFLICT"})
    void aRefusalIsCertainOnlyIfNoEarlierAttemptMayHaveApplied(Code code) {
        reply(refusal(Code.WRONG_SERVER), refusal(code), refusal(Code.UNAVAILABLE), refusal(code));

        assertThatThrownBy(() -> table.put("a", "1"))
                .isInstanceOfSatisfying(
                        SinterException.class,
                        e -> assertThat(e.isOutcomeKnown()).isTrue())
                .hasMessage("scripted " + code);
        assertThatThrownBy(() -> table.put("a", "1"))
                .isInstanceOf(SinterException.OutcomeUnknown.class)
                .hasMessageContaining("scripted " + code);
    }

    @Test
    void aBugLeavesAWriteUnknownButNotARead() {
        server.script = call -> refusal(Code.INTERNAL);

        assertThatThrownBy(() -> table.put("a", "1")).isInstanceOf(SinterException.OutcomeUnknown.class);
        assertThatThrownBy(() -> table.get("a")).isInstanceOf(SinterException.Unavailable.class);
    }

    @Test
    void theDeadlineEndsACallThatIsNeverAnswered() {
        table.put("warm", "up");
        server.script = call -> null;
        Table hasty = table.withDeadline(Duration.ofMillis(200));

        assertThatThrownBy(() -> hasty.put("a", "1")).isInstanceOf(SinterException.OutcomeUnknown.class);
        assertThatThrownBy(() -> hasty.get("a"))
                .isInstanceOf(SinterException.Unavailable.class)
                .hasMessageContaining("no answer from " + server.address());
    }

    @Test
    void aWriteThatIsPushedBackIsNotSentAgainWhenAThrottleCouldHoldItPastItsDeadline() {
        table.put("warm", "up");
        long start = System.nanoTime();
        server.script = call -> System.nanoTime() - start < 2_750_000_000L ? refusal(Code.OVERLOADED) : null;

        List<CompletableFuture<Void>> puts = IntStream.range(0, 50)
                .mapToObj(
                        key -> table.withDeadline(Duration.ofSeconds(3)).async().put("k" + key, "1"))
                .toList();

        puts.forEach(put -> assertThatThrownBy(put::join).hasCauseInstanceOf(SinterException.Overloaded.class));
    }

    @Test
    void aWriteThatNeverLeftIsKnownNotToHaveApplied() {
        server.regions = List.of(server.region(1, "", "").toBuilder()
                .clearAddress()
                .clearServer()
                .build());

        assertThatThrownBy(() -> table.withDeadline(Duration.ofMillis(200)).put("a", "1"))
                .isInstanceOf(SinterException.Unavailable.class);
    }

    @Test
    void aSilentServerLosesItsCallsToTheRegionsNewOwner() {
        try (ScriptedServer paused = new ScriptedServer()) {
            paused.script = call -> null;
            server.regions = paused.regions;
            CompletableFuture<Void> put = table.async().put("a", "1");
            eventually(() -> !paused.frames.isEmpty());
            server.regions = List.of(server.region(1, "", ""));
            put.join();

            assertThat(server.calls().get(0).getWrite().getNumber())
                    .isEqualTo(paused.calls().get(0).getWrite().getNumber());
        }
    }

    @Test
    void callsGoOnWithNoCoordinator() {
        try (ScriptedServer holder = new ScriptedServer()) {
            server.regions = holder.regions;
            table.put("a", "1");
            server.close();
            holder.script = call -> holder.calls().size() < 4 ? refusal(Code.WRONG_SERVER) : value("1");

            assertThat(table.get("a")).contains("1");
        }
    }

    @Test
    void callersShareOneRefresh() {
        server.script = call -> value("v");
        String[] keys = IntStream.range(0, 2000).mapToObj(i -> "k" + i).toArray(String[]::new);

        assertThat(table.getAll(keys)).hasSize(keys.length);
        assertThat(server.locates.get()).isLessThan(keys.length / 10);
    }

    @Test
    void aTableIsUsableOnceItExists() {
        server.regions = List.of();
        assertThatThrownBy(() -> table.put("a", "1")).isInstanceOf(SinterException.NotFound.class);
        server.regions = List.of(server.region(1, "", ""));
        table.put("a", "1");

        assertThat(server.calls()).hasSize(1);
    }

    @Test
    void aRangeDeleteTakesOneWriteForEachRegionAndIsInDoubtIfItStopsHalfway() {
        server.regions = List.of(server.region(1, "", "m"), server.region(2, "m", ""));
        Reply.Builder half =
                Reply.newBuilder().setWritten(WriteResult.newBuilder().setResumeKey(ByteString.copyFromUtf8("m")));
        reply(half, written(), half, refusal(Code.STORAGE_FULL));
        table.deleteRange("c", "x");

        assertThat(server.calls()).extracting(Call::getRegion).containsExactly(1L, 2L);
        Write second = server.calls().get(1).getWrite();
        assertThat(second.getNumber()).isEqualTo(2);
        assertThat(second.getMutations(0).getKey()).isEqualTo(range("m", "x").getStart());
        assertThatThrownBy(() -> table.deleteRange("c", "x")).isInstanceOf(SinterException.OutcomeUnknown.class);
    }

    @Test
    void aBatchStopsAKeyAtItsFirstFailure() {
        server.script = call -> call.getWrite().getMutations(0).hasDelete() ? refusal(Code.INTERNAL) : written();
        List<Result> results = table.batch(List.of(
                Mutation.delete("a"), Mutation.put("a", "1"), Mutation.put("", "no key"), Mutation.put("b", "1")));

        assertThat(results.get(0).failure()).containsInstanceOf(SinterException.OutcomeUnknown.class);
        assertThat(results.get(1).failure()).containsInstanceOf(SinterException.Conflict.class);
        assertThat(results.get(2).failure()).containsInstanceOf(SinterException.InvalidRequest.class);
        assertThat(results.get(3).applied()).isTrue();
        assertThat(server.calls()).hasSize(2);
    }

    @Test
    void closingFailsWhatIsPending() {
        server.script = call -> null;
        CompletableFuture<Void> put = table.async().put("a", "1");
        eventually(() -> !server.frames.isEmpty());
        client.close();

        assertThatThrownBy(put::join).hasCauseInstanceOf(SinterException.OutcomeUnknown.class);
        assertThatThrownBy(() -> table.get("a")).isInstanceOf(SinterException.InvalidRequest.class);
        assertThatThrownBy(() -> client.admin().listTables()).hasMessageContaining("closed");
    }
}
