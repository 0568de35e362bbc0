package io.sinterdb.clustertests.chaos;

import io.sinterdb.storage.hdfs.LocalHdfs;
import io.sinterdb.storage.s3.LocalS3;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

/** Where a run keeps its data and logs. */
enum Backend {
    DIRECTORY,
    HDFS,
    S3;

    /** Storage that is up, and the environment that a server needs to use it. */
    record Running(String uri, Map<String, String> environment, Runnable stop) implements AutoCloseable {
        @Override
        public void close() {
            stop.run();
        }
    }

    Running start(Path directory) throws IOException {
        return switch (this) {
            case DIRECTORY -> new Running(directory.toAbsolutePath().toString(), Map.of(), () -> {});
            case HDFS -> {
                LocalHdfs hdfs = new LocalHdfs(directory);
                yield new Running(hdfs.uri("chaos"), Map.of(), hdfs::close);
            }
            case S3 -> {
                LocalS3 s3 = new LocalS3(directory);
                yield new Running(s3.uri("chaos"), LocalS3.ENVIRONMENT, s3::close);
            }
        };
    }
}
