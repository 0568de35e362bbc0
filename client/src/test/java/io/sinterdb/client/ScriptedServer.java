package io.sinterdb.client;

import com.google.protobuf.ByteString;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.StreamObserver;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.Calls;
import io.sinterdb.proto.internal.LocateRequest;
import io.sinterdb.proto.internal.Locations;
import io.sinterdb.proto.internal.Locations.Location;
import io.sinterdb.proto.internal.RegionDataGrpc;
import io.sinterdb.proto.internal.Replies;
import io.sinterdb.proto.internal.Reply;
import io.sinterdb.proto.internal.RoutingGrpc;
import io.sinterdb.proto.internal.WriteResult;
import io.sinterdb.proto.v1.AdminGrpc;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.proto.v1.Range;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** A server on a real socket that answers as a test says, to show what no healthy cluster would. */
final class ScriptedServer implements AutoCloseable {
    final Queue<Calls> frames = new ConcurrentLinkedQueue<>();
    final AtomicInteger locates = new AtomicInteger();

    /** Gives each call's reply, or null to leave it unanswered. */
    volatile Function<Call, Reply.Builder> script = call -> written();

    volatile List<Location> regions;

    private final Server server;
    private final String address;

    ScriptedServer() {
        this(new AdminGrpc.AdminImplBase() {});
    }

    ScriptedServer(AdminGrpc.AdminImplBase admin) {
        try {
            server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                    .maxInboundMessageSize(64 << 20)
                    .addService(new Routing())
                    .addService(new Data())
                    .addService(admin)
                    .build()
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        address = "127.0.0.1:" + server.getPort();
        regions = List.of(region(1, "", ""));
    }

    static Reply.Builder written() {
        return Reply.newBuilder().setWritten(WriteResult.getDefaultInstance());
    }

    static Reply.Builder value(String value) {
        return Reply.newBuilder().setValue(ByteString.copyFromUtf8(value));
    }

    static Reply.Builder refusal(Code code) {
        return Reply.newBuilder().setFailure(failure(code));
    }

    static Throwable status(Code code) {
        Metadata trailers = new Metadata();
        trailers.put(
                Metadata.Key.of("sinter-failure-bin", ProtoUtils.metadataMarshaller(Failure.getDefaultInstance())),
                failure(code));
        return Status.ABORTED.asRuntimeException(trailers);
    }

    static Range range(String start, String end) {
        return Range.newBuilder()
                .setStart(ByteString.copyFromUtf8(start))
                .setEnd(ByteString.copyFromUtf8(end))
                .build();
    }

    String address() {
        return address;
    }

    Location region(long id, String start, String end) {
        return Location.newBuilder()
                .setRegion(id)
                .setRange(range(start, end))
                .setServer("at-" + address)
                .setAddress(address)
                .build();
    }

    List<Call> calls() {
        return frames.stream().flatMap(frame -> frame.getCallsList().stream()).toList();
    }

    @Override
    public void close() {
        server.shutdownNow();
    }

    private static Failure failure(Code code) {
        return Failure.newBuilder().setCode(code).setMessage("scripted " + code).build();
    }

    private final class Routing extends RoutingGrpc.RoutingImplBase {
        @Override
        public void locate(LocateRequest request, StreamObserver<Locations> response) {
            locates.incrementAndGet();
            if (regions.isEmpty()) {
                response.onError(status(Code.NOT_FOUND));
            } else {
                response.onNext(Locations.newBuilder().addAllRegions(regions).build());
                response.onCompleted();
            }
        }
    }

    private final class Data extends RegionDataGrpc.RegionDataImplBase {
        @Override
        public StreamObserver<Calls> exchange(StreamObserver<Replies> out) {
            return new StreamObserver<>() {
                @Override
                public void onNext(Calls frame) {
                    frames.add(frame);
                    Replies.Builder replies = Replies.newBuilder();
                    for (Call call : frame.getCallsList()) {
                        Reply.Builder reply = script.apply(call);
                        if (reply != null) {
                            replies.addReplies(reply.setId(call.getId()));
                        }
                    }
                    if (replies.getRepliesCount() > 0) {
                        out.onNext(replies.build());
                    }
                }

                @Override
                public void onError(Throwable cancelled) {}

                @Override
                public void onCompleted() {}
            };
        }
    }
}
