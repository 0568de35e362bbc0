package io.sinterdb.common.merge;

import io.sinterdb.common.settings.CompactionSettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.SortedMap;
import java.util.TreeMap;

/** The compaction filters that a server has, by name. */
public final class CompactionFilters {
    public static final CompactionFilters NONE = of(List.of());

    private static final String SETTING = CompactionSettings.PLUGIN_DIR.name();

    private final SortedMap<String, CompactionFilter> byName;

    private CompactionFilters(SortedMap<String, CompactionFilter> byName) {
        this.byName = byName;
    }

    /** Loads the jars of the plug-in directory, for the life of the process. Throws {@link SettingException}. */
    public static CompactionFilters load(Settings settings) {
        String directory = settings.get(CompactionSettings.PLUGIN_DIR);
        if (directory.isEmpty()) {
            return NONE;
        }
        ClassLoader loader = new URLClassLoader(jarsIn(directory), CompactionFilter.class.getClassLoader());
        try {
            return of(ServiceLoader.load(CompactionFilter.class, loader));
        } catch (ServiceConfigurationError | LinkageError e) {
            throw new SettingException(
                    "a filter in " + SETTING + " " + directory + " does not load (" + e + "); mend or remove its jar");
        }
    }

    static CompactionFilters of(Iterable<CompactionFilter> filters) {
        SortedMap<String, CompactionFilter> byName = new TreeMap<>();
        for (CompactionFilter filter : filters) {
            if (byName.put(filter.name(), filter) != null) {
                throw new SettingException("two filters are named '" + filter.name() + "'; remove one from " + SETTING);
            }
        }
        return new CompactionFilters(byName);
    }

    CompactionFilter named(String name) throws FilterException {
        CompactionFilter filter = byName.get(name);
        if (filter == null) {
            String present = byName.isEmpty() ? "none" : String.join(", ", byName.keySet());
            throw new FilterException(
                    name, "is not on this server, which has " + present + "; put its jar in " + SETTING, null);
        }
        return filter;
    }

    private static URL[] jarsIn(String directory) {
        List<URL> jars = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(Path.of(directory), "*.jar")) {
            for (Path jar : files) {
                jars.add(jar.toUri().toURL());
            }
        } catch (IOException | InvalidPathException e) {
            throw new SettingException(SETTING + " takes a directory that can be read, not '" + directory + "'");
        }
        jars.sort(Comparator.comparing(URL::toString));
        return jars.toArray(URL[]::new);
    }
}
