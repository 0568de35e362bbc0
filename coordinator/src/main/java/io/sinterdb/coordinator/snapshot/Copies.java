package io.sinterdb.coordinator.snapshot;

import io.sinterdb.common.sorted.SortedFile;
import io.sinterdb.common.storage.CorruptionException;
import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.proto.internal.FileRef;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;

/** Copies and checks whole objects, in bounded memory. Every method blocks. */
public final class Copies {
    private static final int BUFFER_BYTES = 1 << 20;

    private Copies() {}

    /** Copies the first {@code length} bytes of an object, in the place of whatever an earlier attempt has left. */
    public static void copy(ObjectStore from, String name, long length, ObjectStore to, String copy)
            throws IOException {
        byte[] buffer = new byte[(int) Math.min(length, BUFFER_BYTES)];
        try (ObjectStore.Input input = from.open(name)) {
            to.delete(copy);
            try (ObjectStore.Output output = to.create(copy)) {
                for (long position = 0; position < length; position += buffer.length) {
                    int count = (int) Math.min(buffer.length, length - position);
                    input.read(position, buffer, 0, count);
                    output.write(buffer, 0, count);
                }
                output.finish();
            }
        }
    }

    /** Reads a sorted file whole, and returns what is wrong with it. Storage that fails is no damage, and throws. */
    public static Optional<CorruptionException> damageTo(ObjectStore store, FileRef file) throws IOException {
        try (SortedFile sorted = SortedFile.open(store, file)) {
            sorted.verify();
            return Optional.empty();
        } catch (CorruptionException e) {
            return Optional.of(e);
        } catch (NoSuchFileException e) {
            return Optional.of(new CorruptionException(file.getName(), 0, "the file is missing"));
        }
    }

    /** Copies a sorted file and reads the copy back. Damage is blamed on the original if that has it too. */
    static void copyVerified(ObjectStore from, FileRef file, ObjectStore to, String copy) throws IOException {
        try {
            copy(from, file.getName(), file.getLength(), to, copy);
            Optional<CorruptionException> damage =
                    damageTo(to, file.toBuilder().setName(copy).build());
            if (damage.isPresent()) {
                to.delete(copy);
                throw damage.get();
            }
        } catch (CorruptionException | NoSuchFileException | EOFException e) {
            throw damageTo(from, file).map(IOException.class::cast).orElse(e);
        }
    }
}
