using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Spate.Transports.Tcp;

/// <summary>Has Linux put a file's pages on a socket without copying them. The base library's way allocates for each part.</summary>
internal static unsafe partial class SendFile
{
    /// <summary>The stream, if it is nothing but a TCP socket and this system can do it. A plug-in's may be any other kind.</summary>
    public static NetworkStream? TargetIn(Stream stream) =>
        OperatingSystem.IsLinux() && Environment.Is64BitProcess && stream.GetType() == typeof(NetworkStream)
            && stream is NetworkStream { Socket.ProtocolType: ProtocolType.Tcp } plain
            ? plain
            : null;

    /// <summary>While it is corked, a socket sends only full packets.</summary>
    public static void Cork(Socket socket, bool isCorked)
    {
        const int Tcp = 6, TcpCork = 3;
        int value = isCorked ? 1 : 0;
        socket.SetRawSocketOption(Tcp, TcpCork, new ReadOnlySpan<byte>(&value, sizeof(int)));
    }

    /// <summary>Fetches a run of a file in one go, where its parts one by one would each wait for the disk.</summary>
    public static void Prefetch(SafeFileHandle file, long offset, int length)
    {
        const int WillNeed = 3;
        _ = Advise(file, offset, length, WillNeed);
    }

    /// <summary>
    /// Sends the head and then the part of the file, as far as the socket takes them at once, and returns that many bytes.
    /// Errors are left for the caller to meet when it sends the rest. The socket must have been used asynchronously before.
    /// </summary>
    public static int Try(Socket socket, ReadOnlySpan<byte> head, SafeFileHandle file, long offset, int length)
    {
        fixed (byte* bytes = head)
        {
            int sent = (int)Math.Max(0, Send(socket.SafeHandle, bytes, head.Length, 0));
            return sent < head.Length ? sent : sent + (int)Math.Max(0, Send(socket.SafeHandle, file, &offset, length));
        }
    }

    [LibraryImport("libc", EntryPoint = "send")]
    private static partial long Send(SafeSocketHandle socket, byte* bytes, long count, int flags);

    [LibraryImport("libc", EntryPoint = "sendfile")]
    private static partial long Send(SafeSocketHandle socket, SafeFileHandle file, long* offset, long count);

    [LibraryImport("libc", EntryPoint = "posix_fadvise")]
    private static partial int Advise(SafeFileHandle file, long offset, long length, int advice);
}
