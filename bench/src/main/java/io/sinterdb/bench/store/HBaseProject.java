package io.sinterdb.bench.store;

import com.google.common.base.Splitter;
import java.io.File;
import java.io.IOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The project in {@code bench/hbase}. HBase's dependencies clash with ours, so it is built on demand, its server runs
 * in a JVM of its own, and its client in a class loader of its own.
 */
public final class HBaseProject {
    private static final String PACKAGE = "io.sinterdb.bench.hbase.";

    private final String classPath;
    private final ClassLoader loader;

    public HBaseProject(Path checkout) throws IOException, InterruptedException {
        Path project = checkout.resolve("bench").resolve("hbase");
        Path jars = project.resolve("target").resolve("class-path");
        Host.run(List.of(
                "mvn",
                "-B",
                "-q",
                "-f",
                project.toString(),
                "compile",
                "dependency:build-classpath",
                "-Dmdep.outputFile=" + jars));
        classPath = jars.resolveSibling("classes")
                + File.pathSeparator
                + Files.readString(jars).strip();
        loader = new Isolated(classPath);
    }

    /** Starts HBase with its whole heap touched, so that no page fault falls into a measurement. */
    public Store start(Path directory, Shape shape) throws IOException {
        return new HBaseStore(this, directory, shape, true);
    }

    /** Starts HBase as soon as it can. */
    public Store launch(Path directory, Shape shape) throws IOException {
        return new HBaseStore(this, directory, shape, false);
    }

    String classPath() {
        return classPath;
    }

    String serverClass() {
        return PACKAGE + "Standalone";
    }

    Client connect(String zooKeeperPort) throws IOException {
        // Hadoop finds its resources and plug-ins through the context's loader.
        Thread thread = Thread.currentThread();
        ClassLoader usual = thread.getContextClassLoader();
        thread.setContextClassLoader(loader);
        try {
            return loader.loadClass(PACKAGE + "HBaseClient")
                    .asSubclass(Client.class)
                    .getConstructor(String.class)
                    .newInstance(zooKeeperPort);
        } catch (ReflectiveOperationException e) {
            throw new IOException("could not connect to HBase", e);
        } finally {
            thread.setContextClassLoader(usual);
        }
    }

    /** Shares with the benchmark only the JDK, YCSB and {@link Client}. */
    private static final class Isolated extends URLClassLoader {
        Isolated(String classPath) throws MalformedURLException {
            super(new URL[0], getPlatformClassLoader());
            for (String entry : Splitter.on(File.pathSeparator).split(classPath)) {
                addURL(Path.of(entry).toUri().toURL());
            }
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            boolean shared = name.startsWith("site.ycsb.") || name.equals(Client.class.getName());
            return shared ? Client.class.getClassLoader().loadClass(name) : super.findClass(name);
        }
    }
}
