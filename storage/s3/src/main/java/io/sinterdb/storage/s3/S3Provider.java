package io.sinterdb.storage.s3;

import io.sinterdb.common.storage.Storage;
import io.sinterdb.common.storage.StorageProvider;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Opens an {@link S3Location}. Credentials, and the region unless it is given, come from the SDK's usual places. */
public final class S3Provider implements StorageProvider {
    private static final int MAX_CONNECTIONS = 128;
    private static final int MAX_ATTEMPTS = 5;

    @Override
    public String scheme() {
        return "s3";
    }

    @Override
    public Storage open(URI uri) throws IOException {
        S3Location location = S3Location.parse(uri);
        try {
            S3Store objects = new S3Store(clientFor(location).build(), location);
            return new Storage(objects, new ObjectLogStore(objects));
        } catch (SdkException e) {
            throw new IOException("cannot open " + location.describe("") + ": " + e.getMessage(), e);
        }
    }

    static S3ClientBuilder clientFor(S3Location location) {
        S3ClientBuilder builder = S3Client.builder()
                .httpClientBuilder(Apache5HttpClient.builder()
                        .maxConnections(MAX_CONNECTIONS)
                        .connectionTimeout(Duration.ofSeconds(5))
                        .socketTimeout(Duration.ofSeconds(30))
                        // It would add a round trip to every append to a log.
                        .expectContinueEnabled(false))
                .overrideConfiguration(
                        overrides -> overrides.retryStrategy(AwsRetryStrategy.standardRetryStrategy().toBuilder()
                                .maxAttempts(MAX_ATTEMPTS)
                                .build()))
                // Uploads carry Content-MD5, which other makers' stores accept too; our formats check what is read.
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
        location.endpoint()
                .ifPresent(endpoint -> builder.endpointOverride(endpoint).forcePathStyle(true));
        location.region().map(Region::of).ifPresent(builder::region);
        return builder;
    }
}
