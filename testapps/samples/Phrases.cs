// The plug-in's managed dependency.
public static class Phrases
{
    public static string PluginOn(string rid) => "plug-in on " + rid;
}
