package io.sinterdb.regionserver.compaction;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.Job;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocalMergerTest {
    @ParameterizedTest
    @CsvSource({"1, 4, 1024", "1, 32, 512", "4, 32, 128", "1000, 32, 32"})
    void mergesShareTheHeapThatTheyReadAheadInto(int merges, int runs, int kibEach) {
        Job.Builder job = Job.newBuilder().setReadAheadBytes(1 << 20);
        for (int file = 0; file < 3 * runs; file++) {
            job.addInputs(FileRef.newBuilder().setRun(file % runs));
        }
        assertThat(LocalMerger.withReadAheadAmong(merges, job.build()).getReadAheadBytes())
                .isEqualTo(kibEach << 10);
    }
}
