using System.Net;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Spate.Server.Destinations.Sending;

namespace Spate.Server.Destinations.S3;

/// <summary>An object as the service describes it.</summary>
/// <param name="Length">Its size.</param>
/// <param name="ETag">Its ETag, without the quotes.</param>
/// <param name="HidesMd5">Whether it is encrypted in a way that makes its ETag no checksum.</param>
internal sealed record StoredObject(long Length, string ETag, bool HidesMd5);

internal sealed class S3Refusal(string? code, HttpStatusCode status, string message) : DestinationException(message)
{
    public string? Code => code;

    public HttpStatusCode Status => status;
}

/// <summary>
/// The requests that a delivery makes of one bucket. Each is made once, and fails with a <see cref="DestinationException"/>.
/// </summary>
internal sealed class Bucket : IDisposable
{
    private readonly AmazonS3Client _client;
    private readonly HttpClient _http;
    private readonly DestinationCredentials _credentials;
    private readonly string _name;
    private readonly bool _isSecure;

    public Bucket(DestinationSettings settings, DestinationCredentials credentials, Line line)
    {
        (_name, _credentials, _http) = (settings.Bucket!, credentials, line.CreateClient());
        _isSecure = settings.Endpoint?.StartsWith("https", StringComparison.Ordinal) ?? true;

        // Keys and region are always given, so that the SDK never looks for this machine's own.
        string region = settings.Region ?? "us-east-1";
        var config = new AmazonS3Config
        {
            HttpClientFactory = new OneClient(_http),
            IgnoreConfiguredEndpointUrls = true,
            DefaultConfigurationMode = DefaultConfigurationMode.Standard,
            MaxErrorRetry = 0,
            BufferSize = Md5.BufferBytes / 4,

            // Many compatible services know only Content-MD5.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        if (settings.Endpoint is { } endpoint)
        {
            (config.ServiceURL, config.AuthenticationRegion, config.ForcePathStyle) = (endpoint, region, true);
        }
        else
        {
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(region);
        }

        _client = new AmazonS3Client(
            credentials.Token is null
                ? new BasicAWSCredentials(credentials.AccessKeyId, credentials.SecretAccessKey)
                : new SessionAWSCredentials(credentials.AccessKeyId, credentials.SecretAccessKey, credentials.Token),
            config);
    }

    public async Task<StoredObject?> FindAsync(string key, CancellationToken cancellationToken)
    {
        try
        {
            GetObjectMetadataResponse found = await CallAsync(() => _client.GetObjectMetadataAsync(_name, key, cancellationToken));
            bool hidesMd5 = found.ServerSideEncryptionMethod?.Value?.StartsWith("aws:kms", StringComparison.Ordinal) ?? false;
            return new StoredObject(found.ContentLength, found.ETag?.Trim('"') ?? "", hidesMd5);
        }
        catch (S3Refusal refusal) when (refusal.Status == HttpStatusCode.NotFound)
        {
            return null;
        }
    }

    /// <summary>Fetches an object, a stretch at a time, to learn its MD5.</summary>
    public async Task<string> HashAsync(string key, long length, CancellationToken cancellationToken)
    {
        const int Stretch = DestinationLimits.ReplyBytes / 2;
        using var md5 = new Md5();
        byte[] buffer = new byte[64 << 10];
        for (long start = 0; start < length; start += Stretch)
        {
            var request =
                new GetObjectRequest { BucketName = _name, Key = key, ByteRange = new(start, Math.Min(length, start + Stretch) - 1) };
            using GetObjectResponse response = await CallAsync(() => _client.GetObjectAsync(request, cancellationToken));
            for (int read; (read = await response.ResponseStream.ReadAsync(buffer, cancellationToken)) > 0;)
            {
                md5.Append(buffer.AsSpan(0, read));
            }
        }

        return md5.Hex;
    }

    public Task PutAsync(string key, Stream content, string md5, Meter? meter, CancellationToken cancellationToken) =>
        CallAsync(() => _client.PutObjectAsync(
            new PutObjectRequest
            {
                BucketName = _name,
                Key = key,
                InputStream = content,
                MD5Digest = Base64(md5),
                UseChunkEncoding = false,
                DisablePayloadSigning = _isSecure,
                StreamTransferProgress = (_, progress) => meter?.Set(progress.TransferredBytes),
            },
            cancellationToken));

    /// <summary>Starts a multipart upload, and returns its id.</summary>
    public async Task<string> BeginAsync(string key, CancellationToken cancellationToken) =>
        (await CallAsync(() => _client.InitiateMultipartUploadAsync(_name, key, cancellationToken))).UploadId ?? throw NotS3();

    /// <summary>Returns the part's ETag.</summary>
    public async Task<string> PutPartAsync(Receipt draft, Part part, Stream content, Meter meter, CancellationToken cancellationToken) =>
        (await CallAsync(() => _client.UploadPartAsync(
            new UploadPartRequest
            {
                BucketName = _name,
                Key = draft.Id,
                UploadId = draft.Tag,
                PartNumber = part.Number,
                PartSize = part.Length,
                InputStream = content,
                MD5Digest = Base64(part.Md5),
                UseChunkEncoding = false,
                DisablePayloadSigning = _isSecure,
                StreamTransferProgress = (_, progress) => meter.Set(progress.TransferredBytes),
            },
            cancellationToken))).ETag ?? throw NotS3();

    public Task CompleteAsync(Receipt draft, IEnumerable<Receipt> parts, CancellationToken cancellationToken) =>
        CallAsync(() => _client.CompleteMultipartUploadAsync(
            new CompleteMultipartUploadRequest
            {
                BucketName = _name,
                Key = draft.Id,
                UploadId = draft.Tag,
                PartETags = [.. parts.Select(part => new PartETag(part.Number, part.Id))],
            },
            cancellationToken));

    public async Task AbortAsync(Receipt draft, CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(() => _client.AbortMultipartUploadAsync(_name, draft.Id, draft.Tag, cancellationToken));
        }
        catch (S3Refusal refusal)
            when (refusal.Status is HttpStatusCode.NotFound or HttpStatusCode.MethodNotAllowed or HttpStatusCode.NotImplemented)
        {
            // It is over already, or this service clears unfinished uploads by itself.
        }
    }

    public async Task DeleteAsync(string key, CancellationToken cancellationToken)
    {
        try
        {
            await CallAsync(() => _client.DeleteObjectAsync(_name, key, cancellationToken));
        }
        catch (S3Refusal refusal) when (refusal.Status == HttpStatusCode.NotFound)
        {
            // Amazon says nothing of what is gone already, but others do.
        }
    }

    public string Presign(string key) => _client.GetPreSignedURL(new GetPreSignedUrlRequest
    {
        BucketName = _name,
        Key = key,
        Expires = DateTime.UtcNow + DestinationLimits.LinkLife,
        Protocol = _isSecure ? Protocol.HTTPS : Protocol.HTTP,
    });

    public void Dispose()
    {
        _client.Dispose();
        _http.Dispose();
    }

    private static string Base64(string hex) => Convert.ToBase64String(Convert.FromHexString(hex));

    private static DestinationException NotS3() => new("The endpoint does not answer as S3 does.");

    /// <summary>The SDK's exceptions are not passed on: they quote replies, and replies quote keys.</summary>
    private async Task<T> CallAsync<T>(Func<Task<T>> request)
    {
        try
        {
            return await request();
        }
        catch (Exception error) when (error.GetBaseException() is DestinationException own)
        {
            throw own;
        }
        catch (AmazonServiceException error) when (error.StatusCode != 0)
        {
            string said = _credentials.Values.Aggregate(
                error.ErrorCode is null ? $"HTTP {(int)error.StatusCode}." : $"{error.ErrorCode}: {error.Message}",
                (text, secret) => text.Replace(secret, "…", StringComparison.Ordinal));
            string plain = string.Concat(said.Where(letter => !char.IsControl(letter)).Take(250));
            throw new S3Refusal(error.ErrorCode, error.StatusCode, $"The S3 service refused. {plain}")
            {
                IsTransient = (int)error.StatusCode is 408 or 429 or 500 or 502 or 503 or 504
                    || error.ErrorCode is "RequestTimeout" or "SlowDown" or "InternalError" or "BadDigest" or "IncompleteBody",
            };
        }
        catch (Exception error)
            when (error is HttpRequestException or IOException or WebException or TimeoutException or AmazonServiceException
            or System.Net.Sockets.SocketException)
        {
            throw DestinationException.Unreachable("the S3 service", error);
        }
        catch (Exception error) when (error is AmazonClientException or System.Xml.XmlException)
        {
            throw NotS3();
        }
    }

    private sealed class OneClient(HttpClient http) : HttpClientFactory
    {
        public override HttpClient CreateHttpClient(IClientConfig clientConfig) => http;

        public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => false;

        public override bool DisposeHttpClientsAfterUse(IClientConfig clientConfig) => false;
    }
}
