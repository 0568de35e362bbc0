package io.sinterdb.bench.hbase;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.bench.store.Client;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptor;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.CompactionState;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.hfile.BlockCache;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;

/**
 * HBase with one region server and one table, on loopback. It takes a directory and the table's split keys, and further
 * settings as system properties. It answers each line of its input, and ends when that does.
 */
public final class Standalone {
    static final String LOOPBACK = "127.0.0.1";
    static final TableName NAME = TableName.valueOf(Client.TABLE);
    static final byte[] FAMILY = {'f'};

    /** Sinter's default, which also serves gets better than HBase's own 64 KiB. */
    private static final int BLOCK_BYTES = 16 << 10;

    private final int port;
    private final HRegionServer server;
    private final Admin admin;

    private Standalone(Path directory, byte[][] splits) throws IOException, InterruptedException {
        Configuration settings = settings(directory);
        port = new MiniZooKeeperCluster(settings)
                .startup(directory.resolve("zookeeper").toFile());
        settings.setInt(HConstants.ZOOKEEPER_CLIENT_PORT, port);
        LocalHBaseCluster cluster = new LocalHBaseCluster(settings, 1, 1);
        cluster.startup();
        server = cluster.getRegionServer(0);
        admin = ConnectionFactory.createConnection(settings).getAdmin();
        createTable(splits);
    }

    public static void main(String[] args) {
        try {
            Standalone hbase = new Standalone(
                    Path.of(args[0]),
                    Stream.of(args).skip(1).map(Bytes::toBytes).toArray(byte[][]::new));
            BufferedReader questions = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            for (String line = questions.readLine(); line != null; line = questions.readLine()) {
                System.out.println(hbase.answer(line));
            }
        } catch (IOException | InterruptedException | RuntimeException e) {
            e.printStackTrace();
        }
        Runtime.getRuntime().halt(0);
    }

    /** Reads the server's own counters, since its metrics are seconds old. A compaction's reads are no misses here. */
    private long answer(String question) throws IOException {
        BlockCache cache = server.getBlockCache().orElseThrow();
        return switch (question) {
            case "port" -> port;
            case "misses" -> cache.getStats().getMissCachingCount();
            case "cached" -> cache.getCurrentSize();
            case "compact" -> compact();
            default -> throw new IllegalArgumentException("unknown question: " + question);
        };
    }

    /**
     * Returns the regions that have yet to be merged into one file, and compacts those that are idle. A request that
     * meets a minor compaction leaves that one's files out, so one request is not always enough.
     */
    private int compact() throws IOException {
        int unmerged = 0;
        for (HRegion region : server.getRegions(NAME)) {
            if (region.getStore(FAMILY).getStorefilesCount() > 1) {
                unmerged++;
                if (region.getCompactionState() == CompactionState.NONE) {
                    admin.majorCompactRegion(region.getRegionInfo().getRegionName());
                }
            }
        }
        return unmerged;
    }

    private static Configuration settings(Path directory) {
        Configuration settings = HBaseConfiguration.create();
        settings.set(HConstants.HBASE_DIR, directory.resolve("data").toUri().toString());
        settings.set("hbase.tmp.dir", directory.resolve("tmp").toString());
        // Hadoop's usual local file system can neither flush nor sync a log.
        Class<?> files = DistantFiles.DELAY_MILLIS > 0 ? DistantFiles.class : RawLocalFileSystem.class;
        settings.set("fs.file.impl", files.getName());
        Stream.of(
                        "zookeeper.quorum",
                        "zookeeper.property.clientPortAddress",
                        "master.ipc.address",
                        "regionserver.ipc.address")
                .forEach(name -> settings.set("hbase." + name, LOOPBACK));
        Stream.of("master.hostname", "unsafe.regionserver.hostname")
                .forEach(name -> settings.set("hbase." + name, "localhost"));
        Stream.of("master", "regionserver").forEach(role -> {
            settings.setInt("hbase." + role + ".port", 0);
            settings.setInt("hbase." + role + ".info.port", -1);
        });
        settings.setInt("hbase.master.wait.on.regionservers.maxtostart", 1);
        settings.setLong(HConstants.MAJOR_COMPACTION_PERIOD, 0);
        // Frees the blocks of replaced files within a second, and not within two minutes.
        settings.setBoolean("hbase.rs.evictblocksonclose", true);
        settings.setInt("hbase.hfile.compaction.discharger.interval", 1000);
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("hbase.") || name.startsWith("hfile."))
                .forEach(name -> settings.set(name, System.getProperty(name)));
        return settings;
    }

    private void createTable(byte[][] splits) throws IOException {
        ColumnFamilyDescriptor family = ColumnFamilyDescriptorBuilder.newBuilder(FAMILY)
                .setBlocksize(BLOCK_BYTES)
                .setCompressionType(Compression.Algorithm.valueOf(System.getProperty("bench.compression")))
                .build();
        admin.createTable(
                TableDescriptorBuilder.newBuilder(NAME)
                        .setColumnFamily(family)
                        .setSplitEnabled(false)
                        .build(),
                splits.length == 0 ? null : splits);
    }
}
