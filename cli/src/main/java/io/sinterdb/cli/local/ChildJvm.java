package io.sinterdb.cli.local;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.sun.management.OperatingSystemMXBean;
import io.sinterdb.common.settings.RegionServerSettings;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.TableSettings;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The JVMs of a local cluster. They share one machine, so each gets a heap for its job and not a share of memory. */
public final class ChildJvm {
    private static final long MIB = 1 << 20;

    /** The shares of its heap that a region server takes where a size is auto, and the most that both may fill. */
    private static final double AUTO_CACHE = 0.4;

    private static final double AUTO_MEMTABLES = 0.25;
    private static final double MOST_FILLED = 0.75;

    private static final List<String> INHERITED =
            List.of("-XX:SharedArchiveFile=", "-XX:DumpLoadedClassList=", "-Xlog:");

    private ChildJvm() {}

    /** For servers that do little: they start sooner, and leave the processor to the others. */
    public static List<String> light(long heapMib) {
        return compilingLate(java(heapMib, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
    }

    public static List<String> ofRegionServer(Settings settings, int servers) {
        long heap = regionServerHeap(settings, memoryBytes() / (2L * servers + 2));
        // As bin/sinter gives them, which says why.
        return java(
                heap / MIB,
                "-XX:+UseG1GC",
                "-XX:MaxGCPauseMillis=20",
                Runtime.getRuntime().availableProcessors() > 4 ? "-Xmn256m" : "-Xmn64m",
                "-XX:SurvivorRatio=3",
                "-XX:G1HeapRegionSize=4m",
                "-XX:InitialRAMPercentage=0",
                "-XX:GCTimeRatio=2",
                "-XX:MinHeapFreeRatio=20",
                "-XX:MaxHeapFreeRatio=40",
                "-XX:+ExplicitGCInvokesConcurrent",
                "-XX:-G1UseAdaptiveIHOP",
                "-XX:InitiatingHeapOccupancyPercent=90",
                "-XX:MaxTenuringThreshold=2",
                "-XX:+UnlockExperimentalVMOptions",
                "-XX:G1ExpandByPercentOfAvailable=0",
                "-XX:MaxInlineLevel=6",
                "-XX:MaxRecursiveInlineLevel=0",
                "-XX:FreqInlineSize=120",
                "-XX:InlineSmallCode=1000");
    }

    public static List<String> ofCompactionServer(int servers) {
        long heap = Math.max(256 * MIB, Math.min(2048 * MIB, memoryBytes() / (4L * servers + 4)));
        return compilingLate(java(heap / MIB, "-XX:+UseSerialGC"));
    }

    /** A fair share of the machine, up to 2 GiB, or more if the sizes that were given need it. */
    static long regionServerHeap(Settings settings, long fairShare) {
        Optional<Long> cache = settings.get(RegionServerSettings.CACHE_SIZE);
        Optional<Long> memtables = settings.get(RegionServerSettings.MEMTABLE_BUDGET);
        double automatic = (cache.isEmpty() ? AUTO_CACHE : 0) + (memtables.isEmpty() ? AUTO_MEMTABLES : 0);
        double needed = (cache.orElse(0L) + memtables.orElse(0L)) / (MOST_FILLED - automatic) + 128 * MIB;
        if (memtables.isEmpty()) {
            // One memtable fills while the last one is flushed.
            needed = Math.max(needed, 2 * settings.get(TableSettings.MEMTABLE_SIZE) / AUTO_MEMTABLES);
        }
        return Math.max((long) needed, Math.min(2048 * MIB, fairShare));
    }

    /** Otherwise a fifth of a start goes on compiling code that only the start runs. The user's options stay last. */
    private static List<String> compilingLate(List<String> java) {
        List<String> command = new ArrayList<>(java);
        command.addAll(
                1,
                List.of(
                        "-XX:Tier3InvocationThreshold=2000",
                        "-XX:Tier3MinInvocationThreshold=1000",
                        "-XX:Tier3CompileThreshold=10000"));
        return command;
    }

    private static List<String> java(long heapMib, String... options) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx" + heapMib + "m", "-XX:+ExitOnOutOfMemoryError"));
        command.addAll(List.of("--enable-native-access=ALL-UNNAMED", "-Dsun.misc.unsafe.memory.access=allow"));
        command.addAll(List.of(options));
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(option -> INHERITED.stream().anyMatch(option::startsWith))
                .forEach(command::add);
        Splitter.on(CharMatcher.whitespace())
                .omitEmptyStrings()
                .split(System.getenv().getOrDefault("SINTER_JAVA_OPTS", ""))
                .forEach(command::add);
        return command;
    }

    private static long memoryBytes() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    }
}
