package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.ForeignServer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import software.amazon.awssdk.services.s3.S3Client;

/** S3Proxy on loopback with one bucket, in a JVM of its own. Starting it gives this JVM its credentials. */
public final class LocalS3 implements AutoCloseable {
    private static final String ACCESS_KEY = "local-identity";
    private static final String SECRET_KEY = "local-credential";

    /** Gives another process the credentials, and keeps its SDK from looking for others. */
    public static final Map<String, String> ENVIRONMENT = Map.of(
            "AWS_ACCESS_KEY_ID", ACCESS_KEY, "AWS_SECRET_ACCESS_KEY", SECRET_KEY, "AWS_EC2_METADATA_DISABLED", "true");

    private static final String BUCKET = "sinter";
    private static final List<String> ARTIFACTS =
            List.of("org.gaul:s3proxy:4.1.0", "com.fasterxml.jackson.core:jackson-annotations:2.23");

    private final ForeignServer server;
    private final String endpoint = "http://127.0.0.1:" + ForeignServer.freePort();

    public LocalS3(Path directory) throws IOException {
        System.setProperty("aws.accessKeyId", ACCESS_KEY);
        System.setProperty("aws.secretAccessKey", SECRET_KEY);
        System.setProperty("aws.disableEc2Metadata", "true");
        Path properties =
                Files.createDirectories(directory).resolve("s3proxy.conf").toAbsolutePath();
        Files.write(
                properties,
                List.of(
                        "s3proxy.endpoint=" + endpoint,
                        "s3proxy.authorization=aws-v2-or-v4",
                        "s3proxy.identity=" + ACCESS_KEY,
                        "s3proxy.credential=" + SECRET_KEY,
                        "jclouds.provider=transient-nio2",
                        "jclouds.identity=" + ACCESS_KEY,
                        "jclouds.credential=" + SECRET_KEY));
        server = ForeignServer.start(
                directory, ARTIFACTS, List.of("org.gaul.s3proxy.Main", "--properties", properties.toString()));
        try (S3Client client =
                S3Provider.clientFor(S3Location.parse(URI.create(uri("")))).build()) {
            server.awaitReady(() -> client.listBuckets().sdkHttpResponse().isSuccessful());
            client.createBucket(create -> create.bucket(BUCKET));
        }
    }

    /** Returns the storage URI of a prefix in the bucket. */
    public String uri(String prefix) {
        return "s3://" + BUCKET + "/" + prefix + "?endpoint=" + endpoint;
    }

    @Override
    public void close() {
        server.close();
    }
}
