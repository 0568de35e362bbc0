package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.UploadPartRequest;

/** Uploads an object in one put, or in parts once it outgrows one. It holds one part in memory. */
final class S3Output implements ObjectStore.Output {
    /** S3 takes up to 10,000 parts of at least 5 MiB. */
    static final int PART_BYTES = 8 << 20;

    private final S3Store store;
    private final String name;
    private final String key;
    private final List<CompletedPart> parts = new ArrayList<>();
    private byte[] buffer = new byte[64 << 10];
    private int buffered;
    private @Nullable String upload;
    private boolean mayExist;
    private boolean settled;

    S3Output(S3Store store, String name) {
        this.store = store;
        this.name = name;
        this.key = store.keyOf(name);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            if (buffered == PART_BYTES) {
                uploadPart();
            } else if (buffered == buffer.length) {
                buffer = Arrays.copyOf(buffer, 2 * buffer.length);
            }
            int count = Math.min(length - done, buffer.length - buffered);
            System.arraycopy(bytes, offset + done, buffer, buffered, count);
            buffered += count;
            done += count;
        }
    }

    @Override
    public void finish() throws IOException {
        mayExist = true;
        if (upload == null) {
            PutObjectRequest put = PutObjectRequest.builder()
                    .bucket(store.bucket())
                    .key(key)
                    .contentMD5(S3Store.md5(buffer, buffered))
                    .build();
            store.call(name, s3 -> s3.putObject(put, S3Store.body(buffer, buffered)));
        } else {
            uploadPart();
            store.call(
                    name,
                    s3 -> s3.completeMultipartUpload(complete -> complete.bucket(store.bucket())
                            .key(key)
                            .uploadId(upload)
                            .multipartUpload(whole -> whole.parts(parts))));
        }
        settled = true;
    }

    @Override
    public void close() throws IOException {
        if (settled) {
            return;
        }
        settled = true;
        try {
            if (upload != null) {
                store.call(
                        name,
                        s3 -> s3.abortMultipartUpload(
                                abort -> abort.bucket(store.bucket()).key(key).uploadId(upload)));
            }
        } finally {
            if (mayExist) {
                store.delete(name);
            }
        }
    }

    private void uploadPart() throws IOException {
        if (upload == null) {
            upload = store.call(
                            name,
                            s3 -> s3.createMultipartUpload(
                                    create -> create.bucket(store.bucket()).key(key)))
                    .uploadId();
        }
        UploadPartRequest part = UploadPartRequest.builder()
                .bucket(store.bucket())
                .key(key)
                .uploadId(upload)
                .partNumber(parts.size() + 1)
                .contentMD5(S3Store.md5(buffer, buffered))
                .build();
        String tag = store.call(name, s3 -> s3.uploadPart(part, S3Store.body(buffer, buffered)))
                .eTag();
        parts.add(
                CompletedPart.builder().partNumber(part.partNumber()).eTag(tag).build());
        buffered = 0;
    }
}
