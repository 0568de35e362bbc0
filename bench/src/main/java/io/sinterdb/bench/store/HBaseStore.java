package io.sinterdb.bench.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.common.settings.TableSettings.Durability;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.stream.Stream;

/** HBase's server, which answers each line on its input with one on its output. */
final class HBaseStore implements Store {
    private static final Duration COMPACTION_LIMIT = Duration.ofMinutes(10);

    /** Without these, HBase falls back on slower ways of handling buffers. */
    private static final List<String> OPENED_PACKAGES = List.of(
            "java.io",
            "java.lang",
            "java.lang.reflect",
            "java.nio",
            "java.util",
            "java.util.concurrent",
            "jdk.internal.misc",
            "jdk.internal.ref",
            "sun.nio.ch");

    private final Path log;
    private final Process server;
    private final PrintStream questions;
    private final BufferedReader answers;
    private final Client client;
    private final LongAccumulator peakCacheBytes = new LongAccumulator(Math::max, 0);

    HBaseStore(HBaseProject project, Path directory, Shape shape, boolean touchHeap) throws IOException {
        List<String> command = new ArrayList<>(shape.laboratory() ? Host.onCore(0) : List.of());
        command.add(Host.JAVA);
        command.addAll(options(shape, touchHeap));
        command.addAll(List.of(project.serverClass(), directory.toString()));
        command.addAll(shape.splits());
        log = directory.resolve("hbase.log");
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(log.toFile());
        builder.environment().put("CLASSPATH", project.classPath());
        server = builder.start();
        questions = new PrintStream(server.getOutputStream(), true, UTF_8);
        answers = server.inputReader(UTF_8);
        try {
            client = project.connect(ask("port"));
        } catch (IOException e) {
            server.destroyForcibly();
            throw e;
        }
    }

    @Override
    public Client client() {
        return client;
    }

    @Override
    public void compact() throws IOException, InterruptedException {
        long start = System.nanoTime();
        while (!ask("compact").equals("0")) {
            if (System.nanoTime() - start > COMPACTION_LIMIT.toNanos()) {
                throw new IOException(
                        "HBase's compaction did not end within " + COMPACTION_LIMIT.toMinutes() + " minutes");
            }
            Thread.sleep(50);
        }
    }

    /** HBase keeps no peak, so this is the most that any call has seen. */
    @Override
    public CacheUse cacheUse() throws IOException {
        long bytes = Long.parseLong(ask("cached"));
        peakCacheBytes.accumulate(bytes);
        return new CacheUse(Long.parseLong(ask("misses")), bytes, peakCacheBytes.get(), 0);
    }

    @Override
    public ProcessHandle regionServer() {
        return server.toHandle();
    }

    @Override
    public void close() throws IOException {
        try {
            client.close();
        } finally {
            server.destroyForcibly().onExit().join();
        }
    }

    private static List<String> options(Shape shape, boolean touchHeap) {
        // HBase refuses to start unless a fifth of its heap is left over, and a small heap would keep it collecting.
        int heapMib = Math.max(2048, (shape.cacheMib() + shape.memtableBudgetMib()) * 4 / 3 + 128);
        List<String> options = new ArrayList<>(List.of(
                "-Xms" + heapMib + "m",
                "-Xmx" + heapMib + "m",
                touchHeap ? "-XX:+AlwaysPreTouch" : "-XX:-AlwaysPreTouch",
                "-XX:+UseG1GC",
                "-Dorg.apache.hbase.thirdparty.io.netty.tryReflectionSetAccessible=true",
                "-Dhbase.wal.hsync=" + (shape.durability() == Durability.SYNC),
                "-Dhfile.block.cache.size=" + (double) shape.cacheMib() / heapMib,
                "-Dhbase.regionserver.global.memstore.size=" + (double) shape.memtableBudgetMib() / heapMib,
                "-Dhbase.hregion.memstore.flush.size=" + (shape.memtableMib() << 20),
                // HBase's way to keep reads warm through a compaction. It helps given room for both copies.
                "-Dhbase.rs.cachecompactedblocksonwrite=" + shape.cacheIsRoomy(),
                "-Dbench.compression=" + (shape.compressed() ? "LZ4" : "NONE"),
                "-Dbench.read-delay=" + shape.readDelay().toMillis()));
        OPENED_PACKAGES.forEach(name -> options.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
        if (shape.laboratory()) {
            Stream.of("compaction.min", "compaction.max", "blockingStoreFiles")
                    .forEach(name -> options.add("-Dhbase.hstore." + name + "=1000"));
        }
        return options;
    }

    private synchronized String ask(String question) throws IOException {
        questions.println(question);
        String answer = answers.readLine();
        if (answer == null) {
            throw new IOException("HBase has ended:\n" + Files.readString(log));
        }
        return answer;
    }
}
