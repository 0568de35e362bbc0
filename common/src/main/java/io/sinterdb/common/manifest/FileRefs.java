package io.sinterdb.common.manifest;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.key.Keys;
import io.sinterdb.proto.internal.FileRef;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Bounds and sizes of file references, worked out from their metadata alone. */
public final class FileRefs {
    private FileRefs() {}

    public static KeyRange range(FileRef file) {
        return KeyRange.of(file.getRange());
    }

    public static long bytes(Collection<FileRef> files) {
        return files.stream().mapToLong(FileRef::getBytes).sum();
    }

    /** Returns the least range that encloses the files, of which there must be one. */
    public static KeyRange span(Collection<FileRef> files) {
        return files.stream().map(FileRefs::range).reduce(KeyRange::span).orElseThrow();
    }

    /** Narrows a reference to {@code bounds}, unless nothing of it would be left. */
    public static Optional<FileRef> clip(FileRef file, KeyRange bounds) {
        KeyRange range = range(file);
        if (bounds.encloses(range)) {
            return Optional.of(file);
        }
        if (!bounds.overlaps(range)) {
            return Optional.empty();
        }
        return Optional.of(file.toBuilder()
                .setRange(range.intersect(bounds).toProto())
                .setBytes(bytesWithin(file, bounds))
                .setClipped(true)
                .build());
    }

    public static List<FileRef> clip(Collection<FileRef> files, KeyRange bounds) {
        return files.stream().flatMap(file -> clip(file, bounds).stream()).toList();
    }

    /** Estimates how many of the reference's bytes lie within {@code bounds}. */
    public static long bytesWithin(FileRef file, KeyRange bounds) {
        KeyRange range = range(file);
        if (bounds.encloses(range)) {
            return file.getBytes();
        }
        if (!bounds.overlaps(range)) {
            return 0;
        }
        // A bound that cuts the file counts for half of the part that it falls in.
        double parts = samplesWithin(file, range.intersect(bounds)).size();
        parts += Keys.compare(bounds.start(), range.start()) <= 0 ? 0.5 : 0;
        parts += KeyRange.compareEnds(bounds.end(), range.end()) >= 0 ? 0.5 : 0;
        double share = Math.max(parts, 0.25) / (samplesWithin(file, range).size() + 1);
        return Math.max(1, Math.round(file.getBytes() * share));
    }

    /** Returns ascending keys strictly inside {@code bounds} that cut the files into at most {@code parts}. */
    public static List<byte[]> cutKeys(Collection<FileRef> files, KeyRange bounds, int parts) {
        record Stretch(byte[] start, double bytes) {}
        List<Stretch> stretches = new ArrayList<>();
        for (FileRef file : clip(files, bounds)) {
            List<byte[]> starts = samplesWithin(file, range(file));
            starts.add(range(file).start());
            starts.forEach(start -> stretches.add(new Stretch(start, (double) file.getBytes() / starts.size())));
        }
        stretches.sort(Comparator.comparing(Stretch::start, Keys.ORDER));
        double share = stretches.stream().mapToDouble(Stretch::bytes).sum() / parts;
        List<byte[]> cuts = new ArrayList<>();
        byte[] last = stretches.isEmpty() ? bounds.start() : stretches.get(0).start();
        double before = 0;
        for (Stretch stretch : stretches) {
            boolean due = before + stretch.bytes() / 2 >= share * (cuts.size() + 1);
            if (due && cuts.size() < parts - 1 && Keys.compare(stretch.start(), last) > 0) {
                last = stretch.start();
                cuts.add(last);
            }
            before += stretch.bytes();
        }
        return cuts;
    }

    private static List<byte[]> samplesWithin(FileRef file, KeyRange range) {
        List<byte[]> samples = new ArrayList<>();
        for (ByteString sample : file.getStats().getSampleKeysList()) {
            byte[] key = sample.toByteArray();
            if (range.contains(key)) {
                samples.add(key);
            }
        }
        return samples;
    }
}
