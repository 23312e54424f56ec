using Spate.Testing.Browser;

namespace Spate.WebRtc.Tests.Browser;

[CollectionDefinition]
public sealed class SharedChromium : ICollectionFixture<Chromium>;
