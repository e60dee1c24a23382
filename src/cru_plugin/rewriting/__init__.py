"""The equations E as rewrite rules: normal forms, constructors and variants."""
