package io.sinterdb.client.internal;

import com.google.common.net.HostAndPort;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/** A client's one thread. It runs the sockets too, so a call crosses threads once on its way out and once back. */
final class Loop {
    private static final int MAX_MESSAGE_BYTES = 64 << 20;
    private static final int WINDOW_BYTES = 4 << 20;

    private static final class LoopThread extends FastThreadLocalThread {
        LoopThread(Runnable work) {
            super(work, "sinter-client");
            setDaemon(true);
        }
    }

    private final Connection.Options options;
    private final EventLoopGroup group;
    private final EventLoop thread;

    Loop(Connection.Options options) {
        this.options = options;
        ThreadFactory threads = LoopThread::new;
        group = new MultiThreadIoEventLoopGroup(
                1, threads, Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
        thread = group.next();
    }

    static boolean isAnyLoop() {
        return Thread.currentThread() instanceof LoopThread;
    }

    /** Queues a task behind all that are waiting. Returns false if the loop has stopped. */
    boolean offer(Runnable task) {
        try {
            thread.execute(task);
            return true;
        } catch (RejectedExecutionException stopped) {
            return false;
        }
    }

    void schedule(long delayNanos, Runnable task) {
        thread.schedule(task, delayNanos, TimeUnit.NANOSECONDS);
    }

    /** Returns a channel whose callbacks run on the loop. It connects with its first call. */
    ManagedChannel channelTo(String address) {
        HostAndPort target = HostAndPort.fromString(address);
        return NettyChannelBuilder.forAddress(target.getHost(), target.getPort(), options.credentials())
                .eventLoopGroup(group)
                .channelType(Epoll.isAvailable() ? EpollSocketChannel.class : NioSocketChannel.class)
                .executor(this::runHere)
                .disableRetry()
                .disableServiceConfigLookUp()
                .flowControlWindow(WINDOW_BYTES)
                .maxInboundMessageSize(MAX_MESSAGE_BYTES)
                .keepAliveTime(10, TimeUnit.SECONDS)
                .keepAliveTimeout(5, TimeUnit.SECONDS)
                .build();
    }

    Metadata newHeaders() {
        Metadata headers = new Metadata();
        if (options.token() != null) {
            headers.put(Headers.AUTHORIZATION, "Bearer " + options.token());
        }
        return headers;
    }

    /** Runs the tasks that are queued, closes the sockets and ends the thread. */
    void stop() {
        var stopped = group.shutdownGracefully(0, 1, TimeUnit.SECONDS);
        if (!thread.inEventLoop()) {
            stopped.awaitUninterruptibly(5, TimeUnit.SECONDS);
        }
    }

    private void runHere(Runnable task) {
        if (thread.inEventLoop()) {
            task.run();
        } else {
            offer(task);
        }
    }
}
