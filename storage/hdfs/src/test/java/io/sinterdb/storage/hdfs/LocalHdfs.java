package io.sinterdb.storage.hdfs;

import io.sinterdb.common.storage.ForeignServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A NameNode and a DataNode on loopback, in a JVM of their own. */
public final class LocalHdfs implements AutoCloseable {
    private static final List<String> ARTIFACTS = List.of(
            "org.apache.hadoop:hadoop-client-api:3.5.0",
            "org.apache.hadoop:hadoop-client-runtime:3.5.0",
            "org.apache.hadoop:hadoop-client-minicluster:3.5.0",
            "org.slf4j:slf4j-simple:1.7.36");

    private final ForeignServer server;
    private final int port = ForeignServer.freePort();

    public LocalHdfs(Path directory) throws IOException {
        Path details = directory.resolve("details.json").toAbsolutePath();
        server = ForeignServer.start(
                directory,
                ARTIFACTS,
                List.of(
                        "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
                        "org.apache.hadoop.test.MiniDFSClusterManager",
                        "-format",
                        "-nnport",
                        Integer.toString(port),
                        "-writeDetails",
                        details.toString(),
                        "-D",
                        "hdfs.minidfs.basedir=" + directory.resolve("dfs").toAbsolutePath(),
                        // A lease recovery begins with the next heartbeat.
                        "-D",
                        "dfs.heartbeat.interval=1s",
                        "-D",
                        "dfs.namenode.heartbeat.recheck-interval=300000"));
        server.awaitReady(() -> Files.exists(details));
    }

    /** Returns the storage URI of a directory. */
    public String uri(String directory) {
        return "hdfs://127.0.0.1:" + port + "/" + directory;
    }

    @Override
    public void close() {
        server.close();
    }
}
