package io.sinterdb.coordinator.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.ClientHistory;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.internal.WriteResult;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class InheritanceTest {
    private static final WriteResult FAILED =
            WriteResult.newBuilder().setConditionFailed(true).build();

    @Test
    void aHalfTakesItsShareOfTheFilesAndNothingOfTheOwner() {
        Manifest parent = manifest(40, file("left", "a", "c", 3), file("both", "b", "x", 4), file("right", "p", "z", 3))
                .setEpoch(7)
                .setFlushes(9)
                .addRetired("old")
                .addJobs(Job.newBuilder().setId(5))
                .addClients(client(1, 0, 2))
                .setPolicyState(ByteString.copyFromUtf8("guards"))
                .build();

        Manifest half = Inheritance.of(12, range("m", ""), List.of(parent));

        assertThat(half.getFilesList())
                .map(file -> file.getName() + FileRefs.range(file))
                .containsExactly("both[m, x)", "right[p, z)");
        assertThat(half.getFilesList())
                .map(FileRef::getId)
                .doesNotHaveDuplicates()
                .allMatch(id -> id > 0 && id < half.getNextId());
        assertThat(half.toBuilder().clearFiles().clearNextId().build())
                .isEqualTo(Manifest.newBuilder()
                        .setRegion(12)
                        .setRange(range("m", "").toProto())
                        .setFlushedSequence(40)
                        .addClients(client(1, 0, 2))
                        .setPolicyState(parent.getPolicyState())
                        .build());
    }

    @Test
    void aMergeKeepsRunsApartAndContinuesAboveEverySequence() {
        Manifest left =
                manifest(40, file("a", "a", "b", 3), file("b", "b", "c", 3)).build();
        Manifest right =
                manifest(90, file("c", "m", "n", 3), file("d", "m", "z", 4)).build();

        Manifest merged = Inheritance.of(12, KeyRange.ALL, List.of(left, right));

        List<Long> runs = merged.getFilesList().stream().map(FileRef::getRun).toList();
        assertThat(runs.get(0)).isEqualTo(runs.get(1));
        assertThat(runs.subList(1, 4)).doesNotHaveDuplicates().allMatch(run -> run < merged.getNextId());
        assertThat(merged.getFilesList()).map(FileRef::getId).doesNotHaveDuplicates();
        assertThat(merged.getFlushedSequence()).isEqualTo(90);
    }

    @Test
    void aMergeRemembersEveryUnsettledResult() {
        Manifest left = manifest(1).addClients(client(3, 500, 3, 7)).build();
        Manifest right = manifest(1).addClients(client(5, 20, 6)).build();

        assertThat(Inheritance.of(12, KeyRange.ALL, List.of(left, right)).getClientsList())
                .containsExactly(client(5, 20, 6, 7));
    }

    private static Manifest.Builder manifest(long sequence, FileRef... files) {
        return Manifest.newBuilder().setFlushedSequence(sequence).setNextId(6).addAllFiles(List.of(files));
    }

    private static FileRef file(String name, String start, String end, long run) {
        return FileRef.newBuilder()
                .setId(1)
                .setName(name)
                .setRange(range(start, end).toProto())
                .setRun(run)
                .setBytes(100)
                .build();
    }

    private static ClientHistory client(long settledBelow, long idleMillis, long... writes) {
        ClientHistory.Builder client = ClientHistory.newBuilder()
                .setClientLow(1)
                .setSettledBelow(settledBelow)
                .setIdleMillis(idleMillis);
        LongStream.of(writes).forEach(write -> client.putResults(write, FAILED));
        return client.build();
    }

    private static KeyRange range(String start, String end) {
        return new KeyRange(start.getBytes(StandardCharsets.UTF_8), end.getBytes(StandardCharsets.UTF_8));
    }
}
