package io.sinterdb.storage.s3;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Optional;

/**
 * The parts of {@code s3://BUCKET/PREFIX?region=REGION&endpoint=URL}. A store at an endpoint of its own is addressed
 * by path, and is in {@code us-east-1} unless the URI says otherwise.
 *
 * @param prefix empty, or ends with a slash
 */
record S3Location(String bucket, String prefix, Optional<String> region, Optional<URI> endpoint) {
    private static final String FORM =
            "write s3://BUCKET/PREFIX?region=REGION&endpoint=URL, with either option or none";

    static S3Location parse(URI uri) throws IOException {
        if (uri.getAuthority() == null) {
            throw new IOException("the s3 URI names no bucket; " + FORM);
        }
        Optional<String> region = Optional.empty();
        Optional<URI> endpoint = Optional.empty();
        for (String option : Splitter.on('&').omitEmptyStrings().split(Strings.nullToEmpty(uri.getQuery()))) {
            List<String> parts = Splitter.on('=').limit(2).splitToList(option);
            String value = parts.size() == 2 ? parts.get(1) : "";
            if (parts.get(0).equals("region") && !value.isBlank()) {
                region = Optional.of(value);
            } else if (parts.get(0).equals("endpoint")) {
                endpoint = Optional.of(parseEndpoint(value));
            } else {
                throw new IOException("the s3 URI has an unknown or empty option '" + parts.get(0) + "'; " + FORM);
            }
        }
        if (endpoint.isPresent() && region.isEmpty()) {
            region = Optional.of("us-east-1");
        }
        String path = CharMatcher.is('/').trimFrom(uri.getPath());
        return new S3Location(uri.getAuthority(), path.isEmpty() ? "" : path + "/", region, endpoint);
    }

    String describe(String name) {
        return "s3://" + bucket + "/" + prefix + name;
    }

    private static URI parseEndpoint(String text) throws IOException {
        String problem = "the s3 URI's endpoint must be http://HOST[:PORT] or https://HOST[:PORT]";
        try {
            URI endpoint = new URI(text);
            if (text.matches("https?://[^@]+") && endpoint.getHost() != null) {
                return endpoint;
            }
        } catch (URISyntaxException e) {
            throw new IOException(problem, e);
        }
        throw new IOException(problem);
    }
}
