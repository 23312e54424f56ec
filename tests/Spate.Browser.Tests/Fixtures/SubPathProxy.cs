namespace Spate.Browser.Tests.Fixtures;

internal static class SubPathProxy
{
    /// <summary>Serves a port of this machine under <c>/bt</c>, as docs/server.md says to, and nothing else.</summary>
    public static Task<ChildProcess> StartAsync(TempFolder folder, int port, int upstream) => Nginx.StartAsync(folder, port, $$"""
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
        """);
}
