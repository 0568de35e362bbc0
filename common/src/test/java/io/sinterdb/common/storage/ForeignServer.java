package io.sinterdb.common.storage;

import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import io.sinterdb.common.testing.Prerequisites;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;

/**
 * Another project's server in a JVM of its own. Its jars would clash with ours, so they are on no module's class
 * path: Maven resolves them when they are first needed.
 */
public final class ForeignServer implements AutoCloseable {
    private final Process process;
    private final Path log;
    private final Thread reaper;

    private ForeignServer(Process process, Path log) {
        this.process = process;
        this.log = log;
        this.reaper = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    /**
     * Starts a server that logs to {@code server.log} in its directory.
     *
     * @param artifacts each as {@code group:artifact:version}
     * @param command what follows the class path on the JVM's command line
     */
    public static ForeignServer start(Path directory, List<String> artifacts, List<String> command) throws IOException {
        List<String> line = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Xmx1g",
                "-cp",
                classPath(artifacts)));
        line.addAll(command);
        Path log = Files.createDirectories(directory).resolve("server.log");
        return new ForeignServer(launch(line, directory, log), log);
    }

    public static int freePort() {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits until the condition holds without throwing. If the server dies first, this fails with its log. */
    public void awaitReady(Callable<Boolean> ready) throws IOException {
        await().atMost(Duration.ofMinutes(4)).ignoreExceptions().until(() -> !process.isAlive() || ready.call());
        if (!process.isAlive()) {
            throw new IOException("the server did not start:\n" + Files.readString(log));
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        Runtime.getRuntime().removeShutdownHook(reaper);
    }

    private static String classPath(List<String> artifacts) throws IOException {
        Path project = Path.of("target", "foreign-" + Integer.toHexString(artifacts.hashCode()))
                .toAbsolutePath();
        Path resolved = project.resolve("classpath");
        if (!Files.exists(resolved)) {
            Files.writeString(Files.createDirectories(project).resolve("pom.xml"), pom(artifacts));
            List<String> maven = new ArrayList<>(List.of(
                    Prerequisites.program("mvn").toString(),
                    "--batch-mode",
                    "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath",
                    "-Dmdep.outputFile=" + resolved));
            if (System.getProperty("localRepository") != null) {
                maven.add("-Dmaven.repo.local=" + System.getProperty("localRepository"));
            }
            Path log = project.resolve("maven.log");
            if (launch(maven, project, log).onExit().join().exitValue() != 0) {
                throw new IOException("cannot resolve " + artifacts + ":\n" + Files.readString(log));
            }
        }
        return Files.readString(resolved);
    }

    private static String pom(List<String> artifacts) {
        String dependencies = artifacts.stream()
                .map(artifact -> Splitter.on(':').splitToList(artifact).toArray())
                .map(
                        "<dependency><groupId>%s</groupId><artifactId>%s</artifactId><version>%s</version></dependency>"
                                ::formatted)
                .collect(Collectors.joining("\n"));
        return """
            <project>
              <modelVersion>4.0.0</modelVersion>
              <groupId>io.sinterdb</groupId><artifactId>foreign-server</artifactId><version>0</version>
              <dependencies>%s</dependencies>
            </project>
            """.formatted(dependencies);
    }

    private static Process launch(List<String> command, Path directory, Path log) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
        return builder.start();
    }
}
