using Spate.Shared;

namespace Spate.Storage.Files;

/// <summary>
/// Moves a torrent to another directory. While its files are split between the two, each holds a journal that names the other,
/// so after a crash the torrent can be opened in either, and its files are gathered there.
/// </summary>
internal static class DirectoryMove
{
    public static void Run(TorrentFiles files, string directory, CancellationToken cancellationToken)
    {
        FileMap origin = files.Map, goal = origin with { Directory = directory };
        if (origin.Directory == goal.Directory)
        {
            return;
        }

        RefuseObstacles(origin, goal);
        files.CloseAll();
        new Journal(origin.Directory, origin.Renames).Save(goal.MoveJournal);
        try
        {
            if (Directory.Exists(origin.Directory))
            {
                new Journal(goal.Directory, origin.Renames).Save(origin.MoveJournal);
            }
        }
        catch (DiskFullException)
        {
            // Moving to another volume is how a full one gets room, and there no file is deleted before all have been copied.
        }
        catch (IOException)
        {
            File.Delete(goal.MoveJournal);
            throw;
        }

        try
        {
            Gather(origin, goal, mayLeave: false, cancellationToken);
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error) || error is OperationCanceledException)
        {
            DiskErrors.Ignore(() => Gather(goal, origin, mayLeave: true, CancellationToken.None));
            throw;
        }

        files.Remap(goal);
    }

    public static void Recover(TorrentFiles files, CancellationToken cancellationToken)
    {
        FileMap here = files.Map;
        if (Journal.Load(here.MoveJournal) is not { } journal || !Directory.Exists(journal.OtherDirectory))
        {
            return;
        }

        // Another torrent could have downloaded this journal, but not its twin into the directory that it names.
        FileMap there = here with { Directory = journal.OtherDirectory };
        if (there.Directory == here.Directory || Journal.Load(there.MoveJournal)?.OtherDirectory != here.Directory)
        {
            DiskErrors.Ignore(() => File.Delete(here.MoveJournal));
            return;
        }

        foreach ((int file, string name) in journal.Names.Where(entry => here.Allows(entry.Key, entry.Value)))
        {
            here = here.Renamed(file, name);
        }

        files.CloseAll();
        files.Remap(here);
        Gather(there with { Renames = here.Renames }, here, mayLeave: true, cancellationToken);
    }

    private static void RefuseObstacles(FileMap origin, FileMap goal)
    {
        foreach (Route route in Routes(origin, goal))
        {
            Folders.RefuseLinks(route.RootIn(origin), route.Source);
            Folders.RefuseLinks(route.RootIn(goal), route.Target);
            if (route.IsAside && goal.PartsDirectory is not null && File.Exists(route.Target))
            {
                // None of the torrent's files is there, so this was left when they were deleted by hand, where no user sees it.
                File.Delete(route.Target);
            }
            else if (Path.Exists(route.Target))
            {
                throw new IOException($"'{route.Target}' exists already.");
            }
        }
    }

    private static IEnumerable<Route> Routes(FileMap origin, FileMap goal)
    {
        for (int file = 0; file < origin.Count; file++)
        {
            yield return new Route(origin.PathOf(file), goal.PathOf(file), IsAside: false);
        }

        foreach (int file in origin.FindParked())
        {
            yield return new Route(origin.ParkedPathOf(file), goal.ParkedPathOf(file), IsAside: true);
        }

        yield return new Route(origin.RenameJournal, goal.RenameJournal, IsAside: true);
    }

    // Where another file is in the way, a move must fail, while undoing or completing one leaves both as they are.
    private static void Gather(FileMap origin, FileMap goal, bool mayLeave, CancellationToken cancellationToken)
    {
        List<string> copied = [];
        foreach (Route route in Routes(origin, goal).Where(route => File.Exists(route.Source)))
        {
            (string source, string target, _) = route;
            cancellationToken.ThrowIfCancellationRequested();
            Folders.MakeWayTo(route.RootIn(goal), target);
            if (mayLeave && Path.Exists(target)
                ? FileTransfer.IsCopy(source, target)
                : FileTransfer.RenameOrCopy(source, target, goal.TemporaryName, cancellationToken))
            {
                copied.Add(source);
            }
        }

        foreach ((_, string target) in origin.EmptyFolders.Zip(goal.EmptyFolders).Where(pair => Directory.Exists(pair.First)))
        {
            Folders.RefuseLinks(goal.Directory, target);
            Directory.CreateDirectory(target);
        }

        string[] entered = [.. goal.AllFolders.Distinct(), goal.SideFolder, goal.Directory];
        Array.ForEach(entered, DiskSync.SyncFolder);

        // The files are safe in their new places, so nothing from here on undoes the move.
        string[] left = [.. origin.AllFolders.Distinct()];
        IEnumerable<string> temporaries = left.Concat([origin.SideFolder, origin.Directory, .. entered])
            .Select(folder => Path.Join(folder, origin.TemporaryName));
        foreach (string path in copied.Concat(temporaries).Append(origin.MoveJournal).Append(goal.MoveJournal).Where(File.Exists))
        {
            DiskErrors.Ignore(() => File.Delete(path));
        }

        origin.RemoveSideFolderIfEmpty();
        Folders.RemoveEmpty(origin.Directory, left);
    }

    private readonly record struct Route(string Source, string Target, bool IsAside)
    {
        public string RootIn(FileMap map) => IsAside ? map.SideRoot : map.Directory;
    }
}
