using System.Text;

namespace Spate.Browser.Tests.Fixtures;

internal static class Nginx
{
    /// <summary>Serves a port of this machine under <c>/bt</c>, as docs/server.md says to, and nothing else.</summary>
    public static async Task<ChildProcess> StartAsync(TempFolder folder, int port, int upstream)
    {
        string settings = folder.Write("nginx/nginx.conf", Encoding.UTF8.GetBytes($$"""
            daemon off;
            master_process off;
            pid nginx.pid;
            events {}
            http {
                access_log off;
                client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
                server {
                    listen 127.0.0.1:{{port}};
                    location / { return 404; }
                    location /bt {
                        proxy_pass http://127.0.0.1:{{upstream}};
                        proxy_http_version 1.1;
                        proxy_set_header Host $http_host;
                        proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
                        proxy_set_header X-Forwarded-Proto $scheme;
                        proxy_set_header Upgrade $http_upgrade;
                        proxy_set_header Connection $http_connection;
                        proxy_buffering off;
                        proxy_request_buffering off;
                        proxy_read_timeout 1h;
                        client_max_body_size 0;
                    }
                }
            }
            """));
        var nginx = new ChildProcess(Require.Program("nginx"), ["-p", folder["nginx"], "-c", settings, "-e", "stderr"]);
        await Ports.WaitUntilListeningAsync(port);
        return nginx;
    }
}
