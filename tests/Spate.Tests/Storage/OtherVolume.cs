namespace Spate.Tests.Storage;

/// <summary>A folder on another volume than the temporary folder's.</summary>
internal sealed class OtherVolume : IDisposable
{
    public const string MountPoint = "/dev/shm";

    public OtherVolume()
    {
        Assert.SkipUnless(Directory.Exists(MountPoint), $"There is no {MountPoint} to serve as a second volume.");
        Root = Directory.CreateDirectory(Path.Join(MountPoint, $"spate-test-{Guid.NewGuid():N}")).FullName;
    }

    public string Root { get; }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
