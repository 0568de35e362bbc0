package io.sinterdb.bench.hbase;

import static io.sinterdb.bench.hbase.Standalone.FAMILY;
import static org.apache.hadoop.hbase.util.Bytes.toBytes;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.Vector;
import org.apache.hadoop.hbase.Cell;
import org.apache.hadoop.hbase.client.Connection;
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
final class HBaseBinding extends DB {
    private interface Operation {
        /** Returns whether it found its record. */
        boolean run() throws IOException;
    }

    private final Connection connection;
    private Table table;

    HBaseBinding(Connection connection) {
        this.connection = connection;
    }

    @Override
    public void init() throws DBException {
        try {
            table = connection.getTable(Standalone.NAME);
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
    public Status scan(
            String name, String start, int count, Set<String> fields, Vector<HashMap<String, ByteIterator>> result) {
        return statusOf(() -> {
            try (ResultScanner rows = table.getScanner(new Scan()
                    .withStartRow(toBytes(start))
                    .setCaching(count)
                    .setLimit(count)
                    .setReadType(Scan.ReadType.PREAD))) {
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
            String field =
                    Bytes.toString(cell.getQualifierArray(), cell.getQualifierOffset(), cell.getQualifierLength());
            if (wanted == null || wanted.contains(field)) {
                fields.put(
                        field,
                        new ByteArrayByteIterator(cell.getValueArray(), cell.getValueOffset(), cell.getValueLength()));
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
}
