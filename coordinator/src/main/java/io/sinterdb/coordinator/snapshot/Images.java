package io.sinterdb.coordinator.snapshot;

import com.google.protobuf.InvalidProtocolBufferException;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.Envelope;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import io.sinterdb.proto.internal.RegionImage;
import io.sinterdb.proto.internal.TableImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Table images in storage: one immutable object, in an {@link Envelope}, for each snapshot and each backup. */
public final class Images {
    public static final String DIRECTORY = "snapshot";

    private static final Envelope ENVELOPE = new Envelope("snapshot", "SSNP", 1);
    private static final Pattern NAME = Pattern.compile(DIRECTORY + "/(\\d{1,18})\\.image");

    private Images() {}

    public static String nameOf(long snapshot) {
        return DIRECTORY + "/" + snapshot + ".image";
    }

    /** Returns the id of the snapshot that an object holds, if it holds one. */
    public static Optional<Long> snapshotOf(String name) {
        Matcher parts = NAME.matcher(name);
        return parts.matches() ? Optional.of(Long.parseLong(parts.group(1))) : Optional.empty();
    }

    public static TableImage read(ObjectStore store, String name) throws IOException {
        try {
            return TableImage.parseFrom(ENVELOPE.unwrap(name, numberOf(name), store.read(name)));
        } catch (NoSuchFileException e) {
            throw damage(name, "the snapshot is missing", e);
        } catch (InvalidProtocolBufferException e) {
            throw damage(name, "it is not a snapshot", e);
        }
    }

    /** Returns false if the name is taken. */
    public static boolean write(ObjectStore store, String name, TableImage image) throws IOException {
        return store.createIfAbsent(name, ENVELOPE.wrap(numberOf(name), ByteBuffer.wrap(image.toByteArray())));
    }

    /** Returns one reference to each of the image's files, by name. */
    static NavigableMap<String, FileRef> filesOf(List<RegionImage> regions) {
        NavigableMap<String, FileRef> files = new TreeMap<>();
        regions.forEach(region -> region.getManifest().getFilesList().forEach(file -> files.put(file.getName(), file)));
        return files;
    }

    private static long numberOf(String name) {
        return snapshotOf(name).orElse(0L);
    }

    private static CorruptionException damage(String name, String problem, IOException cause) {
        CorruptionException damage = new CorruptionException(name, 0, problem);
        damage.initCause(cause);
        return damage;
    }
}
