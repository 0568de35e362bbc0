package io.sinterdb.storage.s3;

import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.common.storage.ObjectNames;
import io.sinterdb.common.storage.ObjectStore;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.utils.Md5Utils;

/** Objects under a prefix of a bucket. The SDK retries what fails in transit. */
final class S3Store implements ObjectStore {
    /** Metadata by which a conditional put knows its own object, when the SDK has repeated it after a lost reply. */
    private static final String ATTEMPT = "attempt";

    private static final String PROBE = ObjectNames.SCRATCH + "/conditional-put-probe";
    private static final int CONFLICT = 409;
    private static final int PRECONDITION_FAILED = 412;
    private static final int CONFLICT_ATTEMPTS = 8;

    private final S3Client client;
    private final S3Location location;
    private volatile boolean honoursConditions;

    S3Store(S3Client client, S3Location location) {
        this.client = client;
        this.location = location;
    }

    @Override
    public Output create(String name) {
        return new S3Output(this, name);
    }

    @Override
    public boolean createIfAbsent(String name, byte[] content) throws IOException {
        ObjectNames.check(name);
        // A store that ignored the condition would let every writer win, and fence nobody.
        if (!honoursConditions && putIfAbsent(PROBE, new byte[0]) && putIfAbsent(PROBE, new byte[0])) {
            throw new IOException(location.describe("") + " ignores If-None-Match; Sinter needs conditional puts");
        }
        honoursConditions = true;
        return putIfAbsent(name, content);
    }

    @Override
    public Input open(String name) throws IOException {
        String key = keyOf(name);
        long size = call(name, s3 -> head(key)).contentLength();
        return new Input() {
            @Override
            public void read(long position, byte[] into, int offset, int length) throws IOException {
                if (position + length > size) {
                    throw new EOFException(location.describe(name) + " ends before offset " + (position + length));
                }
                if (length > 0) {
                    String range = "bytes=" + position + "-" + (position + length - 1);
                    call(
                            name,
                            s3 -> s3.getObject(
                                    get -> get.bucket(bucket()).key(key).range(range),
                                    (response, body) -> fill(body, into, offset, length)));
                }
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public byte[] read(String name) throws IOException {
        String key = keyOf(name);
        return call(name, s3 -> s3.getObjectAsBytes(get -> get.bucket(bucket()).key(key)))
                .asByteArrayUnsafe();
    }

    @Override
    public List<Listed> list(String directory) throws IOException {
        String prefix = location.prefix() + ObjectNames.prefix(directory);
        return call(
                directory,
                s3 -> s3.listObjectsV2Paginator(list -> list.bucket(bucket()).prefix(prefix)).contents().stream()
                        // Consoles make empty objects that stand for folders.
                        .filter(object -> !object.key().endsWith("/"))
                        .map(object -> new Listed(
                                object.key().substring(location.prefix().length()), object.size()))
                        .filter(object -> !object.name().equals(PROBE))
                        .sorted(Comparator.comparing(Listed::name))
                        .toList());
    }

    @Override
    public void delete(String name) throws IOException {
        String key = keyOf(name);
        call(name, s3 -> s3.deleteObject(delete -> delete.bucket(bucket()).key(key)));
    }

    @Override
    public void close() {
        client.close();
    }

    String bucket() {
        return location.bucket();
    }

    String keyOf(String name) {
        return location.prefix() + ObjectNames.check(name);
    }

    /** Runs a request about an object, and reports its failure as {@link ObjectStore} does. */
    <T> T call(String name, Function<S3Client, T> request) throws IOException {
        try {
            return request.apply(client);
        } catch (NoSuchKeyException e) {
            throw (IOException) new NoSuchFileException(name).initCause(e);
        } catch (SdkException | IllegalStateException e) {
            // The latter comes from the connection pool once the store is closed.
            throw new IOException(location.describe(name) + ": " + e.getMessage(), e);
        }
    }

    /** Wraps bytes without the copy that {@link RequestBody#fromBytes} makes. */
    static RequestBody body(byte[] bytes, int length) {
        return RequestBody.fromContentProvider(
                () -> new ByteArrayInputStream(bytes, 0, length), length, "application/octet-stream");
    }

    static String md5(byte[] bytes, int length) throws IOException {
        return Md5Utils.md5AsBase64(new ByteArrayInputStream(bytes, 0, length));
    }

    private boolean putIfAbsent(String name, byte[] content) throws IOException {
        String attempt = UUID.randomUUID().toString();
        PutObjectRequest put = PutObjectRequest.builder()
                .bucket(bucket())
                .key(location.prefix() + name)
                .ifNoneMatch("*")
                .contentMD5(md5(content, content.length))
                .metadata(Map.of(ATTEMPT, attempt))
                .build();
        return call(name, s3 -> {
            for (int conflicts = 1; ; conflicts++) {
                try {
                    return putOrRecognise(put, content, attempt);
                } catch (S3Exception e) {
                    // Another request for the name was under way, or the object that was in our way is gone again.
                    boolean raced = e.statusCode() == CONFLICT || e instanceof NoSuchKeyException;
                    if (!raced || conflicts == CONFLICT_ATTEMPTS) {
                        throw e;
                    }
                    Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(5L << conflicts));
                }
            }
        });
    }

    private boolean putOrRecognise(PutObjectRequest put, byte[] content, String attempt) {
        try {
            client.putObject(put, body(content, content.length));
            return true;
        } catch (S3Exception e) {
            if (e.statusCode() != PRECONDITION_FAILED) {
                throw e;
            }
            return attempt.equals(head(put.key()).metadata().get(ATTEMPT));
        }
    }

    private HeadObjectResponse head(String key) {
        return client.headObject(head -> head.bucket(bucket()).key(key));
    }

    private static byte[] fill(InputStream body, byte[] into, int offset, int length) {
        try {
            if (body.readNBytes(into, offset, length) < length) {
                throw new EOFException("the reply was cut short");
            }
            return into;
        } catch (IOException e) {
            throw RetryableException.create("cannot read the reply: " + e.getMessage(), e);
        }
    }
}
