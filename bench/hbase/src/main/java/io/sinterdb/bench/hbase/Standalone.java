package io.sinterdb.bench.hbase;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/**
 * HBase with one region server, on loopback. It takes a directory, a table and its split keys, and further settings as
 * system properties. It prints ZooKeeper's port once the table serves, and ends when its input does.
 */
public final class Standalone {
    static final String LOOPBACK = "127.0.0.1";
    static final byte[] FAMILY = {'f'};

    /** Sinter's default, which also serves gets better than HBase's own 64 KiB. */
    private static final int BLOCK_BYTES = 16 << 10;

    private Standalone() {}

    public static void main(String[] args) {
        try {
            Path directory = Path.of(args[0]);
            Configuration settings = settings(directory);
            int port = new MiniZooKeeperCluster(settings).startup(directory.resolve("zookeeper").toFile());
            settings.setInt(HConstants.ZOOKEEPER_CLIENT_PORT, port);
            new LocalHBaseCluster(settings, 1, 1).startup();
            createTable(settings, args[1], args[2].split(","));
            System.out.println(port);
            System.in.transferTo(OutputStream.nullOutputStream());
        } catch (IOException | InterruptedException | RuntimeException e) {
            e.printStackTrace();
        }
        Runtime.getRuntime().halt(0);
    }

    private static Configuration settings(Path directory) {
        Configuration settings = HBaseConfiguration.create();
        settings.set(HConstants.HBASE_DIR, directory.resolve("data").toUri().toString());
        settings.set("hbase.tmp.dir", directory.resolve("tmp").toString());
        // Hadoop's usual local file system can neither flush nor sync a log.
        settings.set("fs.file.impl", RawLocalFileSystem.class.getName());
        Stream.of("zookeeper.quorum", "zookeeper.property.clientPortAddress", "master.ipc.address", "regionserver.ipc.address")
                .forEach(name -> settings.set("hbase." + name, LOOPBACK));
        Stream.of("master.hostname", "unsafe.regionserver.hostname").forEach(name -> settings.set("hbase." + name, "localhost"));
        Stream.of("master", "regionserver").forEach(role -> {
            settings.setInt("hbase." + role + ".port", 0);
            settings.setInt("hbase." + role + ".info.port", -1);
        });
        settings.setInt("hbase.master.wait.on.regionservers.maxtostart", 1);
        settings.setLong(HConstants.MAJOR_COMPACTION_PERIOD, 0);
        // Its way to keep reads warm through a compaction, given a cache with room for both copies.
        settings.setBoolean("hbase.rs.cachecompactedblocksonwrite", true);
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("hbase.") || name.startsWith("hfile."))
                .forEach(name -> settings.set(name, System.getProperty(name)));
        return settings;
    }

    private static void createTable(Configuration settings, String name, String[] splits) throws IOException {
        try (Connection connection = ConnectionFactory.createConnection(settings);
                Admin admin = connection.getAdmin()) {
            admin.createTable(
                    TableDescriptorBuilder.newBuilder(TableName.valueOf(name))
                            .setColumnFamily(ColumnFamilyDescriptorBuilder.newBuilder(FAMILY).setBlocksize(BLOCK_BYTES).build())
                            .setSplitEnabled(false)
                            .build(),
                    Bytes.toByteArrays(splits));
        }
    }
}
