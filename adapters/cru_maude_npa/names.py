"""The names that Maude-NPA 3.1.5 has for itself. A protocol shares one name space with it."""

from __future__ import annotations

from typing import Final

from cru_maude_npa.numerals import NUMERAL
from cru_plugin import Operator


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A protocol's sort of one of these names merges with the tool's.
SORTS: Final = _words("""
    Assignment AsyProblem AsyProblemList AsySub AsySubList Attack Attr AttrSet Bit BitSequence
    BitVector Bool Boolean Bound CallStrategy Char ChoiceEntry ChoiceMap ConPair ConPairList
    ConPairRe ConPairReList Condition Constant Constraint Constraints&Rules Context CtrSet
    DConstraint DecFloat DisEquation EFlags EmptyCommaList EmptyList EmptyProcess EmptyProcessConf
    EmptyQidSet EqCondition EqPair EqPairList EqSet&RlsSet Equation EquationSet ExclusionPattern
    Expression FModule FTheory Filter Filters FinalAss FinalAsySub FinalAsySubList FinalList
    FinalSub FindResult FiniteFloat Flag Flags Float FourDiffConstraint Fresh FreshSet GTermList
    Ghost GhostList GlobalStrategy Grammar Grammar&Strategy Grammar&StrategyList GrammarList
    GrammarRule GrammarRuleSet GroundTerm GroundTermList HEEquation HeadProcess Header Hook HookList
    How Id Id-SMsgList IdElem IdSet IdSystem IdSystemSet IdSystemSet-or-Error Import ImportList Int
    IntruderKnowledge IntruderKnowledge-!= IntruderKnowledge-!inI IntruderKnowledge-CPSA
    IntruderKnowledge-empty IntruderKnowledge-inI IntruderKnowledge-inst IntruderKnowledge-irr
    IntruderKnowledgeElem IrrFlags Kind KindSet Knowledge Knowledge-!= Knowledge-!inI Knowledge-CPSA
    Knowledge-SMT Knowledge-inI Knowledge-inst Knowledge-irr LConstraint LazyLearnt
    ListOfDisEquations ListOfEquations ListOfTerms MatchOrUnificationPair MatchPair MatchPair?
    MatchingProblem MembAx MembAxSet Module ModuleExpression Msg MsgInStrand MsgSet
    NarrowingApplyResult NarrowingApplyResult? NarrowingSearchPathResult NarrowingSearchPathResult?
    NarrowingSearchResult NarrowingSearchResult? NarrowingStep NarrowingTrace Nat NatList
    NeAsyProblemList NeAsySubList NeCTermList NeConPairList NeConPairReList NeEqPairList
    NeFinalAsySubList NeGroundTermList NeHookList NeKindSet NeListOfDisEquations NeNatList
    NeParameterDeclList NeParameterList NeProblemList NeQidList NeQidSet NeResPairList NeSortSet
    NeSubstitutionList NeSubstitutionSet NeTermList NeTermPairList NeTypeList NeTypeSet
    NeVariableList NeVariableSet NeXORTerm NeverPattern NeverPatternSet NewVariableStatus NzInt
    NzNat NzRat OpDecl OpDeclSet OpMapping OpMappingSet OptionsFixIrr PairGeneralize PairRigidife
    PairofTermList ParameterDecl ParameterDeclList ParameterList Parent PatternSubjectPair PosNat
    PosRat PrintOption PrintOptionSet Private ProblemHE ProblemList ProblemXOR Process ProcessAttack
    ProcessConf ProcessExclusionPattern ProcessNeverPattern ProcessNeverPatternSet Properties Public
    Qid QidList QidSet Rat Real Renaming RenamingSet ResPair ResPairList Result4Tuple Result4Tuple?
    ResultContext ResultContextNeSet ResultContextSet ResultGrammarNarrowing
    ResultGrammarNarrowingSet ResultPair ResultPair? ResultTriple ResultTriple? ResultTripleSet
    Resuscitated ResuscitatedList Role RoleSet Rule RuleApplication RuleSet SModule SMsg SMsgElem
    SMsgList SMsgList$ SMsgList-L SMsgList-L$ SMsgList-R SMsgList-R$ SMsgSet STheory ShortGhost
    ShortIdSystem ShortSystem SignedSMsg SmtResult SmtResult? Sort SortMapping SortMappingSet
    SortSet SrewriteOption State Strand Strand$ StrandConstraint StrandSet StrandSet$ StratDecl
    StratDeclSet StratDefSet StratDefinition StratMapping StratMappingSet StratModule StratTheory
    Strategy Strategy? StrategyList String SubsortDecl SubsortDeclSet Substitution Substitution?
    SubstitutionCond SubstitutionList SubstitutionSet Summary Synchro System System$ System-Loop
    SystemSet Term TermList TermPair TermPairList TermQid TermSet Trace Trace? TraceNarrow
    TraceNarrowSet TraceNarrowStep TraceStep Triple TripleGenVar Type Type? TypeList TypeListSet
    TypeOfNarrowing TypeOfNarrowingElem TypeOfRelation TypeOfVariants TypeSet UnificandPair
    UnificationPair UnificationPair? UnificationPairSet UnificationProblem UnificationTriple
    UnificationTriple? UnificationTripleSet Universal UsingPair UsingPairSet Variable VariableList
    VariableSet Variant Variant? VariantFour VariantFourSet VariantOption VariantOptionSet
    VariantTripleSet VeryShortIdSystem VeryShortSystem View ViewExpression XORTerm Zero
    errorConstraints&Rules errorGrammar nIConstraint
""")

# What the tool declares on messages, fresh values and roles, by arity. It parses its own
# equations again beside a protocol's operators, so the names of some of its variables and
# helpers are here too: they make those equations ambiguous.
_OPERATORS: Final = (
    _words("""
        emptyMsgSet emptyPrivate emptyPublic noMsg nullFresh initiator responder Msg MsgSet Fresh
        FreshSet Private Real Role RoleSet <Reals> type-variants? C' CS Ct Ct' Dt G M M' M'' M1 M2
        M3 M4 MS MS' MV S SS X Y <Numerals> <Qids>
    """),
    _words("""
        + - -_ +(_) -(_) (_) _inI _!inI _inL _notInI irr irr(_) inst inst(_) secret secret(_) ghost
        resuscitated resuscitated(_) generatedByIntruder generatedByIntruder(_) Vars upTerm noDup
        toMsg downMsgSet filterTimeMsg filterTimeMsg$ filterTimeMsgSMsgElem fixIrrMsg isGhostMsg
        testisGhostMsg noSynchro&noConstraint _::`Private _::`Public
    """),
    _words("""
        pair _,_ (_,_) _eq_ _neq_ _!=_ _==_ _=/=_ _in_ _notLeq_ _:=_ _+=+_ _-=-_ _*=*_ _/_ _<_ _<=_
        _>_ _>=_ _===_ _=/==_ checkNotLeq downTerm
    """),
    _words("_,_,_ (_,_,_) if_then_else_fi"),
)
_ON_SORTS: Final = {
    "Fresh": ("nil", "_minus_"),
    "Role": ("empty", "__"),
    "Boolean": ("true", "false", "not_", "_and_", "_or_", "_xor_", "_implies_", "_?_:_"),
}


def is_taken(operator: Operator, kinds: set[str]) -> bool:
    """Whether the tool would confuse the operator with its own.

    `kinds` has those of the tool's sorts that the operator's sorts are connected to.
    """
    name, arity = operator.name, operator.arity
    return (
        (arity < len(_OPERATORS) and name in _OPERATORS[arity])
        or any(name in _ON_SORTS.get(sort, ()) for sort in kinds)
        or bool(NUMERAL.fullmatch(name))
    )
