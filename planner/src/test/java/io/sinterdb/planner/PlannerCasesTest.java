package io.sinterdb.planner;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.internal.Compression;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.FileStats;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.OutputOptions;
import io.sinterdb.proto.internal.Urgency;
import io.sinterdb.proto.v1.Range;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Runs the cases in {@code src/test/cases}. {@code -Drewrite=true} writes the actual plans back; read that diff.
 *
 * <pre>
 * # A comment.
 * plan|full|minor [SETTING=VALUE]... [writes=N] [scans=N]
 *   NAME SIZE [L&lt;level&gt;] [r&lt;run&gt;] [FIRST-LAST] [busy] [clipped] [age=TIME] [tombstones=SHARE] [deleted=FIRST-LAST]
 *             [overwritten-delete] [expires=TIME..TIME] [seeks=N]
 * ----
 * the plan
 * </pre>
 *
 * Files are listed newest first, and cover the keys a to z unless they say otherwise.
 */
class PlannerCasesTest {
    private static final Path CASES = Path.of("src", "test", "cases");
    private static final String RULE = "\n----\n";
    private static final long NOW = Duration.ofDays(20_480).plusHours(12).toMillis();

    @TestFactory
    Stream<DynamicTest> cases() throws IOException {
        try (Stream<Path> files = Files.list(CASES)) {
            return files.sorted().toList().stream()
                    .map(file -> DynamicTest.dynamicTest(file.getFileName().toString(), () -> check(file)));
        }
    }

    private static void check(Path file) throws IOException {
        String expected = Files.readString(file);
        String actual = Splitter.on("\n\n")
                .splitToStream(expected.strip())
                .map(text -> text.substring(0, text.indexOf("\n----")))
                .map(input -> input
                        + RULE
                        + run(input.lines()
                                .filter(line -> !line.startsWith("#"))
                                .toList()))
                .collect(Collectors.joining("\n\n", "", "\n"));
        if (Boolean.getBoolean("rewrite")) {
            Files.writeString(file, actual);
        } else {
            assertThat(actual).isEqualTo(expected);
        }
    }

    private static String run(List<String> lines) {
        List<String> command = words(lines.get(0));
        Map<String, String> settings = options(command.subList(1, command.size()));
        PlanningInput.Workload workload =
                new PlanningInput.Workload(number(settings.remove("writes")), 0, number(settings.remove("scans")));
        List<FileRef> files = new ArrayList<>();
        List<Job> jobs = new ArrayList<>();
        Map<Long, Long> seeks = new HashMap<>();
        for (int i = 1; i < lines.size(); i++) {
            List<String> words = words(lines.get(i));
            FileRef file = fileOf(lines.size() - i, words);
            files.add(file);
            seeks.put(file.getId(), (long) number(options(words).get("seeks")));
            if (words.contains("busy")) {
                jobs.add(Job.newBuilder()
                        .addInputs(file)
                        .setRange(file.getRange())
                        .setOutputRun(Long.MAX_VALUE)
                        .build());
            }
        }
        try {
            Planner planner = Planners.of(Settings.of(settings));
            PlanningInput input = new PlanningInput(
                    1,
                    KeyRange.ALL,
                    files,
                    jobs,
                    NOW,
                    ByteString.EMPTY,
                    workload,
                    workload.writes() > 0 ? 0 : Long.MAX_VALUE,
                    seeks);
            if (!command.get(0).equals("plan")) {
                return show(planner.planByHand(input, command.get(0).equals("minor"), KeyRange.ALL), "nothing to do");
            }
            Plan plan = planner.plan(input);
            return show(plan.proposals(), plan.note()) + (plan.pressure() > 0 ? "\npressure " + plan.pressure() : "");
        } catch (SettingException e) {
            return "refused: " + e.getMessage();
        }
    }

    private static FileRef fileOf(int age, List<String> words) {
        Map<String, String> options = options(words);
        long bytes = ValueType.SIZE.parser().apply(words.get(1));
        long written = NOW - millis(options.getOrDefault("age", "0"));
        FileRef.Builder file = FileRef.newBuilder()
                .setId(age)
                .setName(words.get(0))
                .setLength(bytes)
                .setBytes(bytes)
                .setRun(age)
                .setRange(rangeOf("a-z"))
                .setClipped(words.contains("clipped"));
        for (String word : words.subList(2, words.size())) {
            if (word.matches("L\\d")) {
                file.setLevel(word.charAt(1) - '0').setRun(word.equals("L0") ? age : 100);
            } else if (word.matches("r\\d")) {
                file.setRun(100 + word.charAt(1) - '0');
            } else if (word.matches("\\w-\\w")) {
                file.setRange(rangeOf(word));
            }
        }
        long entries = Math.max(1, bytes / 16_000);
        FileStats.Builder stats = file.getStatsBuilder()
                .setEntries(entries)
                .setRawBytes(bytes)
                .setMinSequence(10L * age)
                .setMaxSequence(10L * age + 9)
                .setMinWriteTime(written)
                .setMaxWriteTime(written)
                .setCreatedTime(written);
        for (int key = file.getRange().getStart().byteAt(0) + 1;
                key < file.getRange().getEnd().byteAt(0);
                key++) {
            stats.addSampleKeys(ByteString.copyFromUtf8(Character.toString(key)));
        }
        if (options.containsKey("tombstones")) {
            stats.setTombstones((long) (entries * number(options.get("tombstones"))))
                    .setOldestTombstoneTime(written);
        }
        if (options.containsKey("deleted")) {
            stats.setRangeTombstones(1)
                    .addDeletedRanges(rangeOf(options.get("deleted")))
                    .setOldestTombstoneTime(written);
        }
        if (options.containsKey("expires")) {
            List<String> times = Splitter.on("..").splitToList(options.get("expires"));
            stats.setExpiringEntries(entries)
                    .setEarliestExpiry(NOW + millis(times.get(0)))
                    .setLatestExpiry(NOW + millis(times.get(1)));
        }
        return file.setPendingDeletionTime(words.contains("overwritten-delete") ? written : 0)
                .build();
    }

    private static String show(List<Proposal> proposals, String note) {
        return proposals.isEmpty()
                ? "none: " + note
                : proposals.stream().map(PlannerCasesTest::show).collect(Collectors.joining("\n"));
    }

    private static String show(Proposal proposal) {
        String files = proposal.files().stream().map(FileRef::getName).sorted().collect(Collectors.joining(" "));
        if (proposal instanceof Proposal.Merge merge) {
            OutputOptions output = merge.output();
            return "merge " + files + " to L" + merge.level() + (merge.run() == Proposal.NEW_RUN ? " as a new run" : "")
                    + (merge.urgency() == Urgency.URGENCY_NORMAL
                            ? ""
                            : ", " + ValueType.spell(merge.urgency()).substring("urgency-".length()))
                    + (merge.incremental() ? ", incremental" : "")
                    + (output.getCompression() == Compression.COMPRESSION_LZ4
                            ? ""
                            : ", " + ValueType.spell(output.getCompression()))
                    + (output.getTargetFileBytes() == 64 << 20
                            ? ""
                            : ", files of " + (output.getTargetFileBytes() >> 20) + "MiB")
                    + (output.getCutKeysCount() == 0
                            ? ""
                            : output.getCutKeysList().stream()
                                    .map(Keys::show)
                                    .collect(Collectors.joining(" ", ", cut at ", "")))
                    + ": " + proposal.reason();
        }
        return (proposal instanceof Proposal.Move move ? "move " + files + " to L" + move.level() : "drop " + files)
                + ": " + proposal.reason();
    }

    private static Range rangeOf(String text) {
        return new KeyRange(new byte[] {(byte) text.charAt(0)}, new byte[] {(byte) (text.charAt(2) + 1)}).toProto();
    }

    private static long millis(String time) {
        return time.equals("0")
                ? 0
                : (time.startsWith("-") ? -1 : 1)
                        * ValueType.DURATION
                                .parser()
                                .apply(time.replace("-", ""))
                                .toMillis();
    }

    private static double number(String text) {
        return text == null ? 0 : Double.parseDouble(text);
    }

    private static List<String> words(String line) {
        return Splitter.on(' ').omitEmptyStrings().splitToList(line);
    }

    private static Map<String, String> options(List<String> words) {
        return words.stream()
                .filter(word -> word.contains("="))
                .collect(Collectors.toMap(
                        word -> word.substring(0, word.indexOf('=')), word -> word.substring(word.indexOf('=') + 1)));
    }
}
