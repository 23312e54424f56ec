namespace Spate.Server.Downloads;

/// <summary>Where a download stands. It passes through the states up to <see cref="Done"/> in this order.</summary>
public enum DownloadState
{
    /// <summary>Waiting for a worker or for room on the disk.</summary>
    Queued,

    /// <summary>Asking peers what the magnet link stands for.</summary>
    Metadata,

    /// <summary>Waiting for its owner to choose files.</summary>
    Choosing,

    /// <summary>Checking and fetching files.</summary>
    Downloading,

    /// <summary>Making a compressed zip.</summary>
    Zipping,

    /// <summary>Sending it on to a destination.</summary>
    Uploading,

    /// <summary>Finished, and perhaps seeding.</summary>
    Done,

    /// <summary>Stopped by its owner, or by a full disk.</summary>
    Paused,

    /// <summary>Stopped by an error, with its data kept.</summary>
    Failed,
}
