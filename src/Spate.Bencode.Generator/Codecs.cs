using Microsoft.CodeAnalysis;

namespace Spate.Bencode.Generator;

/// <summary>Finds the code for each member's type, and collects the helper methods that this code calls.</summary>
internal sealed class Codecs
{
    public const string Generic = "global::System.Collections.Generic";

    private static readonly HashSet<string> Lists =
    [
        "System.Collections.Generic.List", "System.Collections.Generic.IList", "System.Collections.Generic.IReadOnlyList",
        "System.Collections.Generic.ICollection", "System.Collections.Generic.IReadOnlyCollection",
        "System.Collections.Generic.IEnumerable", "System.Collections.Generic.HashSet", "System.Collections.Generic.SortedSet",
        "System.Collections.Immutable.ImmutableArray", "System.Collections.Immutable.ImmutableList",
    ];

    private static readonly HashSet<string> Dictionaries =
    [
        "System.Collections.Generic.Dictionary", "System.Collections.Generic.IDictionary", "System.Collections.Generic.IReadOnlyDictionary",
    ];

    public List<string> Helpers { get; } = [];

    public Codec For(Member member)
    {
        ITypeSymbol type = member.Type.NullableValue() ?? member.Type;
        return For(type, member.Converter, member.Symbol);
    }

    private static Codec? Simple(ITypeSymbol type) => type switch
    {
        { SpecialType: SpecialType.System_Int64 } => new("reader.GetInt64()", value => $"writer.WriteInteger({value});"),
        { SpecialType: SpecialType.System_Int32 } => new("reader.GetInt32()", value => $"writer.WriteInteger({value});"),
        { SpecialType: SpecialType.System_Boolean } => new("reader.GetInt64() != 0", value => $"writer.WriteInteger({value} ? 1 : 0);"),
        { SpecialType: SpecialType.System_String } => new("reader.GetString()", value => $"writer.WriteString({value});"),
        IArrayTypeSymbol { Rank: 1, ElementType.SpecialType: SpecialType.System_Byte } =>
            new("reader.GetBytes().ToArray()", value => $"writer.WriteString({value});"),
        _ => type.FullName() switch
        {
            "global::System.ReadOnlyMemory<byte>" or "global::System.Memory<byte>" =>
                new("reader.GetBytes().ToArray()", value => $"writer.WriteString({value}.Span);"),
            "global::System.Numerics.BigInteger" => new("reader.GetBigInteger()", value => $"writer.WriteBigInteger({value});"),
            _ => null,
        },
    };

    private static bool IsSerializable(ITypeSymbol type) => type.GetAttributes().Find("Serializable") is not null
        || type.AllInterfaces.Any(face => face.DefinitionName() == "Spate.Bencode.IBencodeSerializable" && face.TypeArguments[0].Is(type));

    private static string WriteItem(Codec codec, ITypeSymbol type, string item, ISymbol member) => codec.Write(type.IsReferenceType
        ? $"({item} ?? throw new global::System.InvalidOperationException(\"{member.Name} holds a null, which bencode cannot express.\"))"
        : item);

    private Codec For(ITypeSymbol type, INamedTypeSymbol? converter, ISymbol member)
    {
        converter ??= type.GetAttributes().Find("Converter").Argument() as INamedTypeSymbol;
        INamedTypeSymbol? converts = converter?.WithBases()
            .FirstOrDefault(level => level.DefinitionName() == "Spate.Bencode.Serialization.BencodeConverter");
        if (type.Is(converts?.TypeArguments[0]))
        {
            string field = Add(name => $"private static readonly {converts!.FullName()} {name} = new {converter!.FullName()}();");
            return new($"{field}.Read(ref reader)", value => $"{field}.Write(ref writer, {value});");
        }

        return (converter is null ? Simple(type) ?? Single(type, member) : null)
            ?? Collection(type, converter, member)
            ?? throw new UnsupportedException(member, converter is null
                ? $"holds {type}, which needs [BencodeSerializable] or [BencodeConverter]"
                : $"holds {type}, but {converter.Name} is not a BencodeConverter<{type}>");
    }

    private Codec? Single(ITypeSymbol type, ISymbol member)
    {
        if (type is INamedTypeSymbol { EnumUnderlyingType: { } underlying })
        {
            Codec number = For(underlying, null, member);
            return new($"({type.FullName()}){number.Read}", value => number.Write($"({underlying.FullName()}){value}"));
        }

        if (IsSerializable(type))
        {
            // Called through a constraint, because the implementation is explicit or not generated yet.
            string read = Add(name =>
                $"private static T {name}<T>(ref BencodeReader reader) where T : IBencodeSerializable<T> => T.Read(ref reader);");
            return new($"{read}<{type.FullName()}>(ref reader)", value => $"BencodeSerializer.Serialize(ref writer, {value});");
        }

        return type.SpecialType is >= SpecialType.System_SByte and <= SpecialType.System_UInt64 ? Integer(type) : Node(type);
    }

    private Codec Integer(ITypeSymbol type)
    {
        string number = type.FullName();
        string read = Add(name => $$"""
            private static {{number}} {{name}}(ref BencodeReader reader)
            {
                global::System.Numerics.BigInteger number = reader.GetBigInteger();
                return number >= {{number}}.MinValue && number <= {{number}}.MaxValue
                    ? ({{number}})number
                    : throw reader.CreateException("The integer is outside the range of {{number}}");
            }
            """);
        string write = type.SpecialType == SpecialType.System_UInt64 ? "WriteBigInteger" : "WriteInteger";
        return new($"{read}(ref reader)", value => $"writer.{write}({value});");
    }

    private Codec? Node(ITypeSymbol type)
    {
        if (type.BaseType?.DefinitionName() != "Spate.Bencode.Nodes.BencodeNode")
        {
            return null;
        }

        string kind = type.Name.Substring("Bencode".Length);
        string read = Add(name => $$"""
            private static {{type.FullName()}} {{name}}(ref BencodeReader reader)
            {
                reader.Expect(BencodeTokenType.{{(kind is "List" or "Dictionary" ? "Start" : "")}}{{kind}});
                return ({{type.FullName()}})BencodeNode.Parse(ref reader);
            }
            """);
        return new($"{read}(ref reader)", value => $"{value}.WriteTo(ref writer);");
    }

    private Codec? Collection(ITypeSymbol type, INamedTypeSymbol? converter, ISymbol member)
    {
        string? pair = type switch
        {
            IArrayTypeSymbol { Rank: 1 } array => List(type, array.ElementType, converter, member),
            INamedTypeSymbol { Arity: 1 } list when Lists.Contains(list.DefinitionName()) =>
                List(type, list.TypeArguments[0], converter, member),
            INamedTypeSymbol { Arity: 2 } map when Dictionaries.Contains(map.DefinitionName()) => Dictionary(map, converter, member),
            _ => null,
        };
        return pair is null ? null : new($"{pair}(ref reader)", value => $"{pair}(ref writer, {value});");
    }

    private string List(ITypeSymbol type, ITypeSymbol itemType, INamedTypeSymbol? converter, ISymbol member)
    {
        Codec item = For(itemType, converter, member);
        bool takesList = type.Name == "List" || type.TypeKind == TypeKind.Interface;
        return Add(name => $$"""
            private static {{type.FullName()}} {{name}}(ref BencodeReader reader)
            {
                reader.Expect(BencodeTokenType.StartList);
                var items = new {{Generic}}.List<{{itemType.FullName()}}>();
                while (reader.Read() && reader.TokenType != BencodeTokenType.EndList)
                {
                    items.Add({{item.Read}});
                }

                return {{(takesList ? "items" : "[.. items]")}};
            }

            private static void {{name}}(ref BencodeWriter writer, {{type.FullName()}} items)
            {
                writer.WriteStartList();
                foreach (var item in {{(type.Name == "ImmutableArray" ? "items.AsSpan()" : "items")}})
                {
                    {{WriteItem(item, itemType, "item", member)}}
                }

                writer.WriteEndList();
            }
            """);
    }

    private string Dictionary(INamedTypeSymbol type, INamedTypeSymbol? converter, ISymbol member)
    {
        (ITypeSymbol keyType, ITypeSymbol itemType) = (type.TypeArguments[0], type.TypeArguments[1]);
        Codec item = For(itemType, converter, member);

        // Binary keys would run together as text, and entries would be lost.
        string readKey = keyType.SpecialType == SpecialType.System_String
            ? "global::System.Text.Unicode.Utf8.IsValid(reader.ValueSpan) ? reader.GetString() "
                + ": throw reader.CreateException(\"The key is not UTF-8\")"
            : keyType.DefinitionName() == "Spate.Bencode.Nodes.BencodeString" ? "new BencodeString(reader.ValueSpan)"
            : throw new UnsupportedException(member, $"has keys of {keyType}, but they must be string or BencodeString");
        return Add(name => $$"""
            private static {{type.FullName()}} {{name}}(ref BencodeReader reader)
            {
                reader.Expect(BencodeTokenType.StartDictionary);
                var entries = new {{Generic}}.Dictionary<{{keyType.FullName()}}, {{itemType.FullName()}}>();
                while (reader.Read() && reader.TokenType == BencodeTokenType.Key)
                {
                    var key = {{readKey}};
                    reader.Read();
                    entries.TryAdd(key, {{item.Read}});
                }

                return entries;
            }

            private static void {{name}}(ref BencodeWriter writer, {{type.FullName()}} entries)
            {
                var sorted = new {{Generic}}.SortedDictionary<BencodeString, {{itemType.FullName()}}>(BencodeString.Comparer);
                foreach (var entry in entries)
                {
                    sorted.Add(entry.Key, entry.Value);
                }

                writer.WriteStartDictionary();
                foreach (var entry in sorted)
                {
                    writer.WriteKey(entry.Key.Bytes.Span);
                    {{WriteItem(item, itemType, "entry.Value", member)}}
                }

                writer.WriteEndDictionary();
            }
            """);
    }

    private string Add(Func<string, string> declare)
    {
        int same = Enumerable.Range(0, Helpers.Count).TakeWhile(i => Helpers[i] != declare($"Helper{i}")).Count();
        if (same == Helpers.Count)
        {
            Helpers.Add(declare($"Helper{same}"));
        }

        return $"Helper{same}";
    }
}
