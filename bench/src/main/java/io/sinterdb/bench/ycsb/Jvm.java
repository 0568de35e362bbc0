package io.sinterdb.bench.ycsb;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Child JVMs, all with the same options. */
final class Jvm {
    private Jvm() {}

    static ProcessBuilder of(String classPath, int heapMib, List<String> arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xms" + heapMib + "m", "-Xmx" + heapMib + "m", "-XX:+AlwaysPreTouch", "-XX:+UseG1GC"));
        // Without these, HBase falls back to slower ways of handling buffers.
        command.add("-Dorg.apache.hbase.thirdparty.io.netty.tryReflectionSetAccessible=true");
        Stream.of(
                        "java.io",
                        "java.lang",
                        "java.lang.reflect",
                        "java.nio",
                        "java.util",
                        "java.util.concurrent",
                        "jdk.internal.misc",
                        "jdk.internal.ref",
                        "sun.nio.ch")
                .forEach(name -> command.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
        command.addAll(arguments);
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("CLASSPATH", classPath);
        return builder;
    }
}
