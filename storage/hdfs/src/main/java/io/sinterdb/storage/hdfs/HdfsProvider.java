package io.sinterdb.storage.hdfs;

import io.sinterdb.common.storage.Storage;
import io.sinterdb.common.storage.StorageProvider;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.security.UserGroupInformation;

/**
 * Opens {@code hdfs://NAMENODE/PATH}, configured by the {@code core-site.xml} and {@code hdfs-site.xml} in {@code
 * HADOOP_CONF_DIR}, in {@code HADOOP_HOME/etc/hadoop} or on the class path.
 */
public final class HdfsProvider implements StorageProvider {
    @Override
    public String scheme() {
        return "hdfs";
    }

    @Override
    public Storage open(URI uri) throws IOException {
        return open(uri, System.getenv());
    }

    static Storage open(URI uri, Map<String, String> environment) throws IOException {
        if (uri.getPath().replace("/", "").isEmpty()) {
            throw new IOException(uri + " names no directory; write hdfs://NAMENODE/PATH");
        }
        Configuration configuration = configure(environment);
        DistributedFileSystem hdfs;
        try {
            UserGroupInformation.setConfiguration(configuration);
            hdfs = (DistributedFileSystem) FileSystem.newInstance(uri, configuration);
        } catch (RuntimeException e) {
            // Hadoop reports unknown hosts and malformed files this way.
            throw new IOException("cannot open " + uri + ": " + e.getMessage(), e);
        }
        return Storage.on(HdfsStore.at(hdfs, new Path(uri.getPath())));
    }

    private static Configuration configure(Map<String, String> environment) throws IOException {
        Configuration configuration = new Configuration();
        Optional<java.nio.file.Path> directory = Optional.ofNullable(environment.get("HADOOP_CONF_DIR"))
                .or(() -> Optional.ofNullable(environment.get("HADOOP_HOME")).map(home -> home + "/etc/hadoop"))
                .map(java.nio.file.Path::of);
        if (directory.isPresent()) {
            if (!Files.isDirectory(directory.get())) {
                throw new IOException(directory.get() + " is not a directory; correct HADOOP_CONF_DIR or HADOOP_HOME");
            }
            for (String file : List.of("core-site.xml", "hdfs-site.xml")) {
                configuration.addResource(new Path(directory.get().resolve(file).toUri()));
            }
        }
        // A server flushes its regions as the JVM shuts down, so Hadoop must not close the connection first.
        configuration.set("fs.automatic.close", "false");
        return configuration;
    }
}
