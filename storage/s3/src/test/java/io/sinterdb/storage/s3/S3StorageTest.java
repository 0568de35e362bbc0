package io.sinterdb.storage.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sinterdb.common.storage.ObjectStore;
import io.sinterdb.common.storage.Storage;
import io.sinterdb.common.storage.StorageContract;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.SdkRequest;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.http.ExecutableHttpRequest;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.HttpExecuteResponse;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.http.SdkHttpResponse;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;

class S3StorageTest extends StorageContract {
    private static LocalS3 s3;

    private final String root = UUID.randomUUID().toString();

    @BeforeAll
    static void start(@TempDir Path directory) throws IOException {
        s3 = new LocalS3(directory);
    }

    @AfterAll
    static void stop() {
        if (s3 != null) {
            s3.close();
        }
    }

    @Override
    protected Storage connect() throws IOException {
        return Storage.open(s3.uri(root));
    }

    @Test
    void aConditionalPutKnowsItsOwnObjectAfterALostReplyAndRetriesAConflict() throws IOException {
        try (FaultyHttp http = new FaultyHttp();
                ObjectStore store = storeOn(http)) {
            store.createIfAbsent("first", new byte[0]);
            http.statuses.clear();
            http.faults.addAll(List.of(Fault.CONFLICT, Fault.LOST_REPLY));

            assertThat(store.createIfAbsent("a", new byte[] {1})).isTrue();
            assertThat(http.statuses).containsExactly(409, 200, 412, 200);

            http.faults.add(Fault.LOST_REPLY);
            assertThat(store.createIfAbsent("a", new byte[] {1})).isFalse();
        }
    }

    @Test
    void repeatsARangedReadWhoseBodyIsCut() throws IOException {
        ours.objects().createIfAbsent("a", new byte[] {1, 2, 3, 4});
        byte[] into = new byte[2];
        try (FaultyHttp http = new FaultyHttp();
                ObjectStore store = storeOn(http);
                ObjectStore.Input input = store.open("a")) {
            http.faults.add(Fault.CUT_BODY);
            input.read(1, into, 0, 2);
        }
        assertThat(into).containsExactly(2, 3);
    }

    @Test
    void followsAListingAcrossPages() throws IOException {
        for (int i = 0; i < 5; i++) {
            ours.objects().createIfAbsent("a/" + i, new byte[0]);
        }
        try (ObjectStore store = storeThatRewrites(request -> request instanceof ListObjectsV2Request list
                ? list.toBuilder().maxKeys(2).build()
                : request)) {
            assertThat(store.list("a")).hasSize(5);
        }
    }

    @Test
    void refusesAStoreThatIgnoresConditions() throws IOException {
        try (ObjectStore store = storeThatRewrites(request -> request instanceof PutObjectRequest put
                ? put.toBuilder().ifNoneMatch(null).build()
                : request)) {
            assertThatThrownBy(() -> store.createIfAbsent("a", new byte[0])).hasMessageContaining("If-None-Match");
        }
    }

    @Test
    void abortsAnUnfinishedMultipartUpload() throws IOException {
        try (S3Client client = S3Provider.clientFor(location()).build()) {
            try (ObjectStore.Output output = ours.objects().create("a")) {
                output.write(new byte[S3Output.PART_BYTES + 1], 0, S3Output.PART_BYTES + 1);
                assertThat(client.listMultipartUploads(list -> list.bucket("sinter"))
                                .uploads())
                        .hasSize(1);
            }
            assertThat(client.listMultipartUploads(list -> list.bucket("sinter"))
                            .uploads())
                    .isEmpty();
        }
    }

    @Test
    void saysWhatIsWrongWithALocation() throws IOException {
        assertThatThrownBy(() -> S3Location.parse(URI.create("s3:///a"))).hasMessageContaining("no bucket");
        assertThatThrownBy(() -> S3Location.parse(URI.create("s3://b/a?regoin=x")))
                .hasMessageContaining("'regoin'");
        assertThatThrownBy(() -> S3Location.parse(URI.create("s3://b?endpoint=x:1")))
                .hasMessageContaining("http://");
        try (Storage absent = Storage.open(s3.uri(root).replace("s3://sinter", "s3://absent"))) {
            assertThatThrownBy(() -> absent.objects().read("a"))
                    .isNotInstanceOf(NoSuchFileException.class)
                    .hasMessageContaining("bucket");
        }
    }

    private S3Location location() throws IOException {
        return S3Location.parse(URI.create(s3.uri(root)));
    }

    private ObjectStore storeOn(SdkHttpClient http) throws IOException {
        return new S3Store(
                S3Provider.clientFor(location())
                        .httpClientBuilder(defaults -> http)
                        .build(),
                location());
    }

    private ObjectStore storeThatRewrites(UnaryOperator<SdkRequest> rewrite) throws IOException {
        ExecutionInterceptor interceptor = new ExecutionInterceptor() {
            @Override
            public SdkRequest modifyRequest(Context.ModifyRequest context, ExecutionAttributes attributes) {
                return rewrite.apply(context.request());
            }
        };
        return new S3Store(
                S3Provider.clientFor(location())
                        .overrideConfiguration(overrides -> overrides.addExecutionInterceptor(interceptor))
                        .build(),
                location());
    }

    private enum Fault {
        CONFLICT,
        LOST_REPLY,
        CUT_BODY
    }

    /** Spoils the next requests to S3Proxy, below the SDK's retries, and notes the status of every request. */
    private static final class FaultyHttp implements SdkHttpClient {
        final Queue<Fault> faults = new ArrayDeque<>();
        final List<Integer> statuses = new ArrayList<>();
        private final SdkHttpClient real = Apache5HttpClient.create();

        @Override
        public ExecutableHttpRequest prepareRequest(HttpExecuteRequest request) {
            return new ExecutableHttpRequest() {
                @Override
                public HttpExecuteResponse call() throws IOException {
                    Fault fault = faults.poll();
                    HttpExecuteResponse response = fault == Fault.CONFLICT
                            ? reply(
                                    SdkHttpResponse.builder().statusCode(409).build(),
                                    "<Error><Code>ConditionalRequestConflict</Code></Error>")
                            : real.prepareRequest(request).call();
                    statuses.add(response.httpResponse().statusCode());
                    if (fault == Fault.LOST_REPLY) {
                        throw new IOException("Connection reset");
                    }
                    return fault == Fault.CUT_BODY ? reply(response.httpResponse(), "x") : response;
                }

                @Override
                public void abort() {}
            };
        }

        @Override
        public void close() {
            real.close();
        }

        private static HttpExecuteResponse reply(SdkHttpResponse head, String body) {
            return HttpExecuteResponse.builder()
                    .response(head)
                    .responseBody(AbortableInputStream.create(new ByteArrayInputStream(body.getBytes(UTF_8))))
                    .build();
        }
    }
}
