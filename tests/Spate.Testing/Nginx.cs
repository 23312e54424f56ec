using System.Text;

namespace Spate.Testing;

public static class Nginx
{
    /// <summary>Starts one server on loopback with these directives. Relative paths in them are below the folder.</summary>
    public static async Task<ChildProcess> StartAsync(TempFolder folder, int port, string directives)
    {
        string settings = folder.Write("nginx.conf", Encoding.UTF8.GetBytes($$"""
            daemon off; master_process off; pid nginx.pid; events { }
            http {
                access_log off;
                client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
                server {
                    listen 127.0.0.1:{{port}};
                    {{directives}}
                }
            }
            """));
        var nginx = new ChildProcess(Require.Program("nginx"), ["-p", folder.Root, "-e", "stderr", "-c", settings]);
        try
        {
            await Ports.WaitUntilListeningAsync(port);
            return nginx;
        }
        catch
        {
            await nginx.DisposeAsync();
            throw;
        }
    }
}
