package io.sinterdb.regionserver.handover;

import com.google.protobuf.ByteString;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.proto.internal.FetchRequest;
import io.sinterdb.proto.internal.FetchedBlocks;
import io.sinterdb.proto.internal.Piece;
import io.sinterdb.proto.internal.ReleaseRequest;
import io.sinterdb.proto.internal.WarmupGrpc;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;

/** The compaction servers that may still have a job's output in memory. Whatever they lack comes from storage. */
final class Holders {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Network network;
    private final Map<String, String> addressByFile = new ConcurrentSkipListMap<>();

    Holders(Network network, List<Piece> pieces) {
        this.network = network;
        pieces.stream()
                .filter(piece -> piece.hasFile() && !piece.getHolder().isEmpty())
                .forEach(piece -> addressByFile.put(piece.getFile().getName(), piece.getHolder()));
    }

    boolean isEmpty() {
        return addressByFile.isEmpty();
    }

    /** Never fails. A holder that does not answer is not asked again. */
    CompletableFuture<List<ByteString>> fetch(String file, List<Integer> blocks) {
        String address = addressByFile.get(file);
        if (address == null || blocks.isEmpty()) {
            return CompletableFuture.completedFuture(List.of());
        }
        FetchRequest request =
                FetchRequest.newBuilder().setFile(file).addAllBlocks(blocks).build();
        return network.call(address, WarmupGrpc.getFetchMethod(), request, TIMEOUT)
                .thenApply(FetchedBlocks::getBlocksList)
                .exceptionally(failure -> {
                    addressByFile.values().removeIf(address::equals);
                    return List.of();
                });
    }

    /** Waits for the holder, as a read that has missed the cache would wait for storage. */
    Optional<ByteString> fetchNow(String file, int block) {
        return fetch(file, List.of(block)).join().stream().findFirst();
    }

    void release() {
        Map<String, ReleaseRequest.Builder> requests = new TreeMap<>();
        addressByFile.forEach(
                (file, address) -> requests.computeIfAbsent(address, absent -> ReleaseRequest.newBuilder())
                        .addFiles(file));
        requests.forEach(
                (address, request) -> network.call(address, WarmupGrpc.getReleaseMethod(), request.build(), TIMEOUT));
    }
}
