using Spate.Transports.Routing;

namespace Spate.Tests.Engine;

public class ClientOptionsTests
{
    [Fact]
    public void Their_text_leaves_out_the_password_of_the_proxy()
    {
        string text = new ClientOptions { Proxy = new Uri("socks5://user:secret@proxy.example:1080") }.ToString();

        Assert.Contains("proxy.example:1080", text);
        Assert.DoesNotContain("secret", text);
    }

    [Fact]
    public async Task A_plugin_that_refuses_to_attach_is_left_alone_and_the_port_is_freed()
    {
        var (first, refusing) = (new Plugin(refuses: false), new Plugin(refuses: true));
        ClientOptions options = Rig.Plain with { Port = Ports.Free() };

        Assert.Throws<InvalidOperationException>(() => new TorrentClient(options with { Plugins = [first, refusing] }));

        await Wait.UntilAsync(() => first.IsDisposed && CanListen(options.Port));
        Assert.False(refusing.IsDisposed);
    }

    private static bool CanListen(int port)
    {
        try
        {
            ListeningSockets.Open(LocalInterface.Any, port, tcp: true).Dispose();
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private sealed class Plugin(bool refuses) : IClientPlugin, IAsyncDisposable
    {
        public bool IsDisposed { get; private set; }

        public void Attach(IPluginHost host)
        {
            if (refuses)
            {
                throw new InvalidOperationException("It serves another client.");
            }
        }

        public ValueTask DisposeAsync()
        {
            IsDisposed = true;
            return default;
        }
    }
}
