package io.sinterdb.bench.hbase;

import static io.sinterdb.bench.hbase.Standalone.FAMILY;
import static org.apache.hadoop.hbase.util.Bytes.toBytes;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.Vector;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.Cell;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Get;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;
import org.apache.hadoop.hbase.util.Bytes;
import site.ycsb.ByteArrayByteIterator;
import site.ycsb.ByteIterator;
import site.ycsb.DB;
import site.ycsb.DBException;
import site.ycsb.Status;

/** Lets YCSB drive a {@link Standalone} HBase as it drives Sinter: one shared connection, and one call an operation. */
public final class HBaseBinding extends DB {
    private interface Operation {
        /** Returns whether it found its record. */
        boolean run() throws IOException;
    }

    /** It lasts as long as the JVM, which YCSB ends. */
    private static Connection shared;

    private Table table;

    @Override
    public void init() throws DBException {
        try {
            table = connect(getProperties().getProperty("hbase.port")).getTable(TableName.valueOf(getProperties().getProperty("table")));
        } catch (IOException e) {
            throw new DBException(e);
        }
    }

    @Override
    public Status read(String name, String key, Set<String> fields, Map<String, ByteIterator> result) {
        return statusOf(() -> {
            Result row = table.get(new Get(toBytes(key)));
            return !row.isEmpty() && copy(row, fields, result);
        });
    }

    @Override
    public Status scan(String name, String start, int count, Set<String> fields, Vector<HashMap<String, ByteIterator>> result) {
        return statusOf(() -> {
            try (ResultScanner rows = table.getScanner(new Scan().withStartRow(toBytes(start)).setCaching(count).setLimit(count))) {
                for (Result row : rows) {
                    result.add(new HashMap<>());
                    copy(row, fields, result.lastElement());
                }
            }
            return true;
        });
    }

    @Override
    public Status insert(String name, String key, Map<String, ByteIterator> fields) {
        return statusOf(() -> {
            Put row = new Put(toBytes(key));
            for (Map.Entry<String, ByteIterator> field : fields.entrySet()) {
                row.addColumn(FAMILY, toBytes(field.getKey()), field.getValue().toArray());
            }
            table.put(row);
            return true;
        });
    }

    @Override
    public Status update(String name, String key, Map<String, ByteIterator> fields) {
        return insert(name, key, fields);
    }

    @Override
    public Status delete(String name, String key) {
        return statusOf(() -> {
            table.delete(new Delete(toBytes(key)));
            return true;
        });
    }

    /** Returns whether the row had any wanted field. */
    private static boolean copy(Result row, Set<String> wanted, Map<String, ByteIterator> fields) {
        for (Cell cell : row.rawCells()) {
            String field = Bytes.toString(cell.getQualifierArray(), cell.getQualifierOffset(), cell.getQualifierLength());
            if (wanted == null || wanted.contains(field)) {
                fields.put(field, new ByteArrayByteIterator(cell.getValueArray(), cell.getValueOffset(), cell.getValueLength()));
            }
        }
        return !fields.isEmpty();
    }

    private static Status statusOf(Operation operation) {
        try {
            return operation.run() ? Status.OK : Status.NOT_FOUND;
        } catch (IOException e) {
            e.printStackTrace();
            return Status.ERROR;
        }
    }

    private static synchronized Connection connect(String zooKeeperPort) throws IOException {
        if (shared == null) {
            Configuration settings = HBaseConfiguration.create();
            settings.set(HConstants.ZOOKEEPER_QUORUM, Standalone.LOOPBACK);
            settings.set(HConstants.ZOOKEEPER_CLIENT_PORT, zooKeeperPort);
            shared = ConnectionFactory.createConnection(settings);
        }
        return shared;
    }
}
