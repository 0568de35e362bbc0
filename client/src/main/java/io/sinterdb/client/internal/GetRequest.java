package io.sinterdb.client.internal;

import com.google.protobuf.ByteString;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Reply;
import java.util.Optional;

final class GetRequest extends Request<Optional<ByteString>> {
    private final ByteString key;

    GetRequest(Target target, ByteString key) {
        super(target, key.size());
        this.key = key;
    }

    @Override
    Route routeIn(TableRoutes routes) {
        return routes.at(key);
    }

    @Override
    void describe(Call.Builder call) {
        call.setGet(key);
    }

    @Override
    Optional<ByteString> read(Reply reply, Attempt answered) {
        return reply.hasValue() ? Optional.of(reply.getValue()) : Optional.empty();
    }
}
