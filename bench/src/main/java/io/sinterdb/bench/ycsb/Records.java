package io.sinterdb.bench.ycsb;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import site.ycsb.ByteArrayByteIterator;
import site.ycsb.ByteIterator;

/** A YCSB record as one value: each field's name and then its bytes, both behind a four-byte length. */
final class Records {
    private Records() {}

    /** Uses up the fields' iterators. */
    static byte[] encode(Map<String, ByteIterator> fields) {
        List<byte[]> parts = new ArrayList<>();
        int bytes = 0;
        for (Map.Entry<String, ByteIterator> field : fields.entrySet()) {
            byte[] name = field.getKey().getBytes(UTF_8);
            byte[] value = field.getValue().toArray();
            parts.add(name);
            parts.add(value);
            bytes += 2 * Integer.BYTES + name.length + value.length;
        }
        ByteBuffer record = ByteBuffer.allocate(bytes);
        parts.forEach(part -> record.putInt(part.length).put(part));
        return record.array();
    }

    /** Returns the wanted fields, or all of them if that is null. */
    @SuppressWarnings("NonApiType") // YCSB asks for this type.
    static HashMap<String, ByteIterator> decode(byte[] record, @Nullable Set<String> wanted) {
        HashMap<String, ByteIterator> fields = new HashMap<>();
        ByteBuffer in = ByteBuffer.wrap(record);
        while (in.hasRemaining()) {
            byte[] nameBytes = new byte[in.getInt()];
            in.get(nameBytes);
            String name = new String(nameBytes, UTF_8);
            int length = in.getInt();
            if (wanted == null || wanted.contains(name)) {
                fields.put(name, new ByteArrayByteIterator(record, in.position(), length));
            }
            in.position(in.position() + length);
        }
        return fields;
    }
}
