package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.v1.Range;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** Which files share keys. */
final class Overlaps {
    private static final Comparator<ByteString> ORDER = ByteString.unsignedLexicographicalComparator();

    private Overlaps() {}

    static boolean overlap(Range a, Range b) {
        return endsAfter(a, b.getStart()) && endsAfter(b, a.getStart());
    }

    static List<FileRef> within(Collection<FileRef> files, Range range) {
        return files.stream().filter(file -> overlap(file.getRange(), range)).toList();
    }

    /** Returns those of {@code files} that lie within the span of {@code others}. */
    static List<FileRef> under(Collection<FileRef> files, Collection<FileRef> others) {
        return within(files, FileRefs.span(others).toProto());
    }

    /** Returns the other files that may hold a version which {@code file} hides. */
    static List<FileRef> olderThan(FileRef file, Collection<FileRef> files) {
        return within(files, file.getRange()).stream()
                .filter(other -> other.getId() != file.getId()
                        && other.getStats().getMinSequence() < file.getStats().getMaxSequence())
                .toList();
    }

    /** Cuts files, in key order, wherever none reaches across. */
    static List<List<FileRef>> clusters(Collection<FileRef> files) {
        List<List<FileRef>> clusters = new ArrayList<>();
        Range furthest = Range.getDefaultInstance();
        for (FileRef file : byStart(files)) {
            boolean apart =
                    clusters.isEmpty() || !endsAfter(furthest, file.getRange().getStart());
            if (apart) {
                clusters.add(new ArrayList<>());
            }
            if (apart
                    || file.getRange().getEnd().isEmpty()
                    || !endsAfter(furthest, file.getRange().getEnd())) {
                furthest = file.getRange();
            }
            clusters.get(clusters.size() - 1).add(file);
        }
        return clusters;
    }

    /** The most files that hold any one key. */
    static int depth(Collection<FileRef> files) {
        List<FileRef> open = new ArrayList<>();
        int depth = 0;
        for (FileRef file : byStart(files)) {
            open.removeIf(
                    earlier -> !endsAfter(earlier.getRange(), file.getRange().getStart()));
            open.add(file);
            depth = Math.max(depth, open.size());
        }
        return depth;
    }

    private static List<FileRef> byStart(Collection<FileRef> files) {
        return files.stream()
                .sorted(Comparator.comparing(file -> file.getRange().getStart(), ORDER))
                .toList();
    }

    private static boolean endsAfter(Range range, ByteString key) {
        return range.getEnd().isEmpty() || ORDER.compare(key, range.getEnd()) < 0;
    }
}
