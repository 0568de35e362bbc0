package io.sinterdb.bench.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What Linux lets a benchmark do to processes, and learn of them. */
public final class Host {
    static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();

    private Host() {}

    /** The command that runs a program on the first or the second of the cores that this process started with. */
    public static List<String> onCore(int core) {
        return List.of("taskset", "--cpu-list", Cores.ALLOWED.get(core));
    }

    /** As {@link #onCore}, but the program runs only while nothing else there wants to. */
    static List<String> onIdleCore(int core) {
        return Stream.concat(onCore(core).stream(), Stream.of("chrt", "--idle", "0"))
                .toList();
    }

    public static int cores() {
        return Cores.ALLOWED.size();
    }

    /** Keeps this process, and those that it starts from now on, to one core. */
    public static void confineTo(int core) throws IOException, InterruptedException {
        String self = Long.toString(ProcessHandle.current().pid());
        run(List.of("taskset", "--all-tasks", "--cpu-list", "--pid", Cores.ALLOWED.get(core), self));
    }

    /** Runs a command to its end, and throws with its output if it fails. */
    public static void run(List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(String.join(" ", command) + " failed:\n" + output);
        }
    }

    public static double residentMib(ProcessHandle process) {
        return mib(status(process, "VmRSS"));
    }

    public static double peakResidentMib(ProcessHandle process) {
        return mib(status(process, "VmHWM"));
    }

    public record NativeThread(Path id, String name) {}

    /** The scheduler counts each living thread's time exactly, where it gives a process's in ticks of 10 ms. */
    public static Map<NativeThread, Long> cpuNanosByThread(ProcessHandle process) throws IOException {
        Map<NativeThread, Long> nanos = new HashMap<>();
        try (DirectoryStream<Path> threads =
                Files.newDirectoryStream(Path.of("/proc", Long.toString(process.pid()), "task"))) {
            for (Path thread : threads) {
                try {
                    String figures = Files.readString(thread.resolve("schedstat"));
                    String name = Files.readString(thread.resolve("comm")).strip();
                    nanos.put(
                            new NativeThread(thread, name), Long.parseLong(figures.substring(0, figures.indexOf(' '))));
                } catch (IOException e) {
                    if (Files.exists(thread)) {
                        throw e;
                    }
                }
            }
        }
        return nanos;
    }

    private static double mib(String kib) {
        return Long.parseLong(kib.replace(" kB", "")) / 1024.0;
    }

    private static String status(ProcessHandle process, String field) {
        try (Stream<String> lines = Files.lines(Path.of("/proc", Long.toString(process.pid()), "status"))) {
            return lines.filter(line -> line.startsWith(field + ":"))
                    .map(line -> line.substring(field.length() + 1).strip())
                    .findFirst()
                    .orElseThrow(() -> new IOException("process " + process.pid() + " has ended"));
        } catch (IOException e) {
            throw new UncheckedIOException("could not read a process's " + field + "; this needs Linux", e);
        }
    }

    /** Read on first use, which comes before any confinement. */
    private static final class Cores {
        static final List<String> ALLOWED = Splitter.on(',')
                .splitToStream(status(ProcessHandle.current(), "Cpus_allowed_list"))
                .map(Splitter.on('-')::splitToList)
                .flatMap(span -> IntStream.rangeClosed(
                                Integer.parseInt(span.get(0)), Integer.parseInt(span.get(span.size() - 1)))
                        .mapToObj(Integer::toString))
                .toList();
    }
}
