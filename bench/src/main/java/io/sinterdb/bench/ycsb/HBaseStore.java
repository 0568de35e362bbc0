package io.sinterdb.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.common.settings.TableSettings.Durability;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** HBase in a JVM of its own. It is a project apart, built on demand, since its dependencies clash with ours. */
final class HBaseStore implements Store {
    private static final String PACKAGE = "io.sinterdb.bench.hbase.";

    private final String classPath;
    private final Process server;
    private final String zooKeeperPort;

    private HBaseStore(String classPath, Path directory, Shape shape) throws IOException {
        this.classPath = classPath;
        // HBase refuses to start unless a fifth of its heap is left over.
        int heapMib = (shape.cacheMib() + shape.memtableBudgetMib()) * 4 / 3 + 128;
        Path log = directory.resolve("hbase.log");
        List<String> arguments = List.of(
                "-Dhbase.wal.hsync=" + (shape.durability() == Durability.SYNC),
                "-Dhfile.block.cache.size=" + (double) shape.cacheMib() / heapMib,
                "-Dhbase.regionserver.global.memstore.size=" + (double) shape.memtableBudgetMib() / heapMib,
                "-Dhbase.hregion.memstore.flush.size=" + (Shape.MEMTABLE_MIB << 20),
                PACKAGE + "Standalone",
                directory.toString(),
                TABLE,
                String.join(",", shape.splits()));
        server = Jvm.of(classPath, heapMib, arguments)
                .redirectError(log.toFile())
                .start();
        String port = server.inputReader(UTF_8).readLine();
        if (port == null) {
            throw new IOException("HBase did not start:\n" + Files.readString(log));
        }
        zooKeeperPort = port;
    }

    /** Builds the project in {@code bench/hbase}, and returns the means to start it. */
    static Starter build(Path project) throws IOException, InterruptedException {
        Path target = project.resolve("target");
        Path jars = target.resolve("class-path");
        Process maven = new ProcessBuilder(
                        "mvn",
                        "-B",
                        "-q",
                        "-f",
                        project.toString(),
                        "compile",
                        "dependency:build-classpath",
                        "-Dmdep.outputFile=" + jars)
                .redirectErrorStream(true)
                .start();
        String output = new String(maven.getInputStream().readAllBytes(), UTF_8);
        if (maven.waitFor() != 0) {
            throw new IOException("could not build " + project + ":\n" + output);
        }
        String classPath = target.resolve("classes")
                + File.pathSeparator
                + Files.readString(jars).strip();
        return (directory, shape) -> new HBaseStore(classPath, directory, shape);
    }

    @Override
    public String classPath() {
        return classPath;
    }

    @Override
    public List<String> binding() {
        return List.of("-db", PACKAGE + "HBaseBinding", "-p", "hbase.port=" + zooKeeperPort);
    }

    @Override
    public void close() {
        server.destroyForcibly().onExit().join();
    }
}
