import java.io.PrintWriter;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.rmi.RemoteException;
import tla2sany.semantic.OpDeclNode;
import tlc2.TLC;
import tlc2.output.EC;
import tlc2.tool.Action;
import tlc2.tool.TLCState;
import tlc2.tool.fp.FPSetConfiguration;
import tlc2.tool.fp.FPSetFactory;
import tlc2.tool.fp.MSBDiskFPSet;
import tlc2.util.IStateWriter;
import tlc2.util.StateWriter;
import util.FileUtil;
import util.SimpleFilenameToStream;

/**
 * Runs TLC with {@code -dump dot}, and writes the same graph in less than half the time.
 *
 * <p>TLC's own writer holds one lock while it fingerprints both ends of each step and lays out each
 * state. This one does neither under the lock, and leaves out what only Graphviz needs. It is a
 * proxy because the interface differs between versions. In one that it does not know, TLC's own
 * writer stays.
 */
public final class QuickDump implements InvocationHandler {
  private static final int STEPS_BETWEEN_AUDITS = 256;
  private static final ThreadLocal<Worker> WORKER = ThreadLocal.withInitial(Worker::new);

  /** The fingerprints that one of TLC's threads has at hand. To compute one is costly. */
  private static final class Worker {
    private TLCState source; // it takes all the steps from one state in a row
    private long ofSource;
    private boolean hasLookedUp;
    private long lookedUp;
    private long steps;

    long ofSource(TLCState state) {
      if (source != state) {
        source = state;
        ofSource = state.fingerPrint();
      }
      return ofSource;
    }

    /** TLC looks a successor up just before it writes the step. The audit holds it to that. */
    long ofTarget(TLCState state) {
      if (!hasLookedUp) {
        return state.fingerPrint();
      }
      hasLookedUp = false;
      if (steps++ % STEPS_BETWEEN_AUDITS == 0 && lookedUp != state.fingerPrint()) {
        throw new IllegalStateException("TLC wrote another state than the one that it looked up");
      }
      return lookedUp;
    }
  }

  /** TLC's usual set of the states that it has seen, which tells us what it is asked for. */
  public static final class SeenStates extends MSBDiskFPSet {
    public SeenStates(FPSetConfiguration configuration) throws RemoteException {
      super(configuration);
    }

    @Override
    protected long checkValid(long fingerprint) {
      Worker worker = WORKER.get();
      worker.hasLookedUp = true;
      worker.lookedUp = fingerprint;
      return super.checkValid(fingerprint);
    }
  }

  private final IStateWriter original;
  private final PrintWriter out;
  private final Method writeInitial;
  private final Method writeStep;
  private final Object unseen; // what TLC passes with a step to a new state

  public static void main(String[] arguments) {
    System.getProperties().putIfAbsent(FPSetFactory.IMPL_PROPERTY, SeenStates.class.getName());
    TLC tlc = new TLC();
    if (!tlc.handleParameters(arguments)) {
      System.exit(1);
    }
    tlc.setResolver(new SimpleFilenameToStream(FileUtil.parseDirname(tlc.getMainFile())));
    try {
      Field writer = accessible(TLC.class, "stateWriter");
      QuickDump handler = new QuickDump((IStateWriter) writer.get(tlc));
      Class<?>[] interfaces = {IStateWriter.class};
      writer.set(tlc, Proxy.newProxyInstance(TLC.class.getClassLoader(), interfaces, handler));
    } catch (ReflectiveOperationException | RuntimeException unknownVersion) {
      System.out.println("TLC writes its own dump: " + unknownVersion);
    }
    System.exit(EC.ExitStatus.errorConstantToExitStatus(tlc.process()));
  }

  private QuickDump(IStateWriter original) throws ReflectiveOperationException {
    this.original = original;
    out = (PrintWriter) accessible(StateWriter.class, "writer").get(original);
    writeInitial = IStateWriter.class.getMethod("writeState", TLCState.class);
    boolean hasFlags = IStateWriter.class.getFields().length > 0;
    unseen = hasFlags ? IStateWriter.class.getField("IsUnseen").get(null) : Boolean.TRUE;
    Class<?> flags = hasFlags ? short.class : boolean.class;
    writeStep =
        IStateWriter.class.getMethod(
            "writeState", TLCState.class, TLCState.class, flags, Action.class);
  }

  private static Field accessible(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    if (method.equals(writeStep)) {
      out.write(step((TLCState) arguments[0], (TLCState) arguments[1], unseen.equals(arguments[2])));
    } else if (method.equals(writeInitial)) {
      TLCState state = (TLCState) arguments[0];
      out.write(state.fingerPrint() + " [label=\"" + label(state) + "\",style = filled]\n");
    } else {
      try {
        return method.invoke(original, arguments);
      } catch (InvocationTargetException wrapper) {
        throw wrapper.getCause();
      }
    }
    return null;
  }

  private String step(TLCState from, TLCState to, boolean isNew) {
    Worker worker = WORKER.get();
    long target = worker.ofTarget(to);
    String step = worker.ofSource(from) + " -> " + target + " [];\n";
    return isNew ? step + target + " [label=\"" + label(to) + "\"];\n" : step;
  }

  private static String label(TLCState state) {
    OpDeclNode[] variables = state.getVars();
    StringBuilder text = new StringBuilder();
    for (OpDeclNode variable : variables) {
      if (variables.length > 1) {
        text.append(text.length() == 0 ? "/\\ " : "\n/\\ ");
      }
      text.append(variable.getName()).append(" = ").append(state.lookup(variable.getName()));
    }
    return text.toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
  }
}
