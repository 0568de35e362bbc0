package io.sinterdb.common.storage;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.primitives.Longs;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

/** The rules for names that every back end shares. */
public final class ObjectNames {
    /** Where a back end prepares objects. It is never listed, and no object's name may start with it. */
    public static final String SCRATCH = ".tmp";

    /** An older scratch file was left by a killed process, or by a paused one that merely fails if it is deleted. */
    public static final Duration SCRATCH_LIFE = Duration.ofMinutes(10);

    private static final int DIGITS = 19;

    private ObjectNames() {}

    /** Returns the name, or throws {@link IllegalArgumentException} if it could leave the root. */
    public static String check(String name) {
        List<String> parts = Splitter.on('/').splitToList(name);
        checkArgument(
                parts.stream().noneMatch(part -> part.isEmpty() || part.equals(".") || part.equals(".."))
                        && !parts.get(0).equals(SCRATCH)
                        && name.chars().noneMatch(c -> c < ' ' || c == '\\' || c == ':'),
                "'%s' is not a name within the storage root",
                name);
        return name;
    }

    /** Returns how the names below a directory start. The root is the empty string. */
    public static String prefix(String directory) {
        if (directory.isEmpty()) {
            return "";
        }
        return check(directory.endsWith("/") ? directory.substring(0, directory.length() - 1) : directory) + "/";
    }

    /** Spells a number so that names sort as their numbers do. */
    public static String numbered(String directory, long number, String suffix) {
        return directory + "/" + Strings.padStart(Long.toString(number), DIGITS, '0') + suffix;
    }

    /** Returns, in order, the numbers of the objects that {@link #numbered} would name, and ignores the rest. */
    public static List<Long> numbers(List<ObjectStore.Listed> listing, String directory, String suffix) {
        int start = directory.length() + 1;
        return listing.stream()
                .map(ObjectStore.Listed::name)
                .filter(name -> name.length() == start + DIGITS + suffix.length()
                        && name.startsWith(directory + "/")
                        && name.endsWith(suffix))
                .map(name -> Longs.tryParse(name.substring(start, start + DIGITS)))
                .filter(Objects::nonNull)
                .toList();
    }

    /** Returns, in order, the numbers that name the subdirectories of {@code directory} in a listing of it. */
    public static List<Long> numberedDirectories(List<ObjectStore.Listed> listing, String directory) {
        return listing.stream()
                .map(object -> Splitter.on('/').splitToList(object.name().substring(directory.length() + 1)))
                .filter(parts -> parts.size() > 1)
                .map(parts -> Longs.tryParse(parts.get(0)))
                .filter(Objects::nonNull)
                .distinct()
                .sorted()
                .toList();
    }
}
